"""Forecasts and reserves against what then happened: the back-test's, and earlier closes'."""

from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.close.stored_settings import stored_settings
from lossbook.core.months import month_end
from lossbook.steps.assumptions.backtest import FLOWS, backtest_year

#: How many months back closes are scored.
SCORED_MONTHS = 36


def write_track_record(close: Close) -> None:
    """Write `backtest`, `track_record`, and the `earlier_forecasts` that the next close adds to."""
    close.build("backtest", year=backtest_year(close.valuation_date), flows=FLOWS)
    with close.previous() as month:
        if month and stored_settings(close.db, "previous").currency == close.settings.currency:
            close.build("earlier_forecasts", previous_date=month_end(month), months=SCORED_MONTHS)
        else:
            close.execute(statement("no_earlier_forecasts"))
    close.build("track_record")
