"""The covers and claims that have changed since the previous close."""

from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.core.months import add_months, month_end
from lossbook.steps.history.previous_close import previous_tables


def write_movements(close: Close) -> None:
    """Write `movements` and `movement_details`."""
    close.execute(statement("cover_macros"))
    close.execute(statement("cover_states"))
    with previous_tables(close, "schemes", "policies", "claims") as month:
        values = {
            "previous_month": month,
            "opening_date": month_end(month or add_months(close.month, -1)),
        }
        close.build("movement_details", **values)
        close.build("movements", **values)
