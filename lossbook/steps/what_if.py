"""A scenario on a closed month, against its central projection. Nothing is written."""

from collections.abc import Sequence

import pandas as pd

from lossbook.close import Close
from lossbook.settings.scenarios import Shock
from lossbook.steps.portfolio import Portfolio
from lossbook.steps.projection import central_flows, charged_scenario, require_known_scope
from lossbook.timescale import month_of


def what_if(close: Close, shocks: Sequence[Shock]) -> pd.DataFrame:
    """A row per partner, then the whole book. The scenario's columns end in `_after`."""
    require_known_scope(close, shocks, "The scenario")
    portfolio, central = Portfolio.of(close), central_flows(close)

    def by_partner(applied: Sequence[Shock]) -> pd.DataFrame:
        with close.viewing("charged_flows", charged_scenario(portfolio, central, applied)):
            return close.query("what_if", first_month=month_of(close.valuation_date) + 1)

    return by_partner([]).merge(
        by_partner(shocks), "left", on=["whole_book", "name"], suffixes=("", "_after")
    )
