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
        # As a table, so that DuckDB knows how few they are when it joins them to all covers.
        restated = statement("restated_covers")
        close.execute(f"CREATE OR REPLACE TEMP TABLE restated_covers AS\n{restated}", **values)
        close.build("movement_details", **values)
        close.execute("DROP TABLE restated_covers")
        close.build("movements", **values)
