"""The previous close's tables as views. At a first close they are empty, so the same SQL runs."""

from collections.abc import Iterator
from contextlib import contextmanager

from lossbook.close import Close

_COLUMNS = {
    "schemes": "scheme_id VARCHAR, cover VARCHAR, partner VARCHAR, country VARCHAR, fx DOUBLE",
    "policies": "cover_id INTEGER, scheme_id VARCHAR, policy_id VARCHAR, insured_id VARCHAR, "
    "cover VARCHAR, start_date DATE, last_day DATE, exit_date DATE, exit_reason VARCHAR, "
    "premium_type VARCHAR, premium DOUBLE",
    "claims": "claim_id VARCHAR, scheme_id VARCHAR, cover VARCHAR, status VARCHAR, paid DOUBLE, "
    "reserve DOUBLE",
    "observed_from": "partner VARCHAR, from_date DATE",
    "claim_history": "scheme_id VARCHAR, from_month DATE, to_month DATE, paid DOUBLE, "
    "reserve_change DOUBLE",
}


@contextmanager
def previous_tables(close: Close, *tables: str) -> Iterator[str | None]:
    """Expose each of the previous close's `tables` as the view `previous_TABLE`.

    Yields the previous month. At a first close it yields None, and the views are empty.
    """
    with close.previous() as month:
        for table in tables:
            columns = [column.split() for column in _COLUMNS[table].split(", ")]
            source = (
                f"SELECT {', '.join(name for name, _ in columns)} FROM previous.{table}"
                if month
                else f"SELECT {', '.join(f'NULL::{t} AS {name}' for name, t in columns)} LIMIT 0"
            )
            close.execute(f"CREATE OR REPLACE TEMP VIEW previous_{table} AS {source}")
        try:
            yield month
        finally:
            for table in tables:
                close.execute(f"DROP VIEW previous_{table}")
