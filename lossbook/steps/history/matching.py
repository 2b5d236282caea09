"""Matching this month's covers with the previous close's, and numbering them all.

SQL compares the covers. Which keys repeat or lack a match is worked out on arrays, in a tenth of
the time that DuckDB takes to group or join millions of them.
"""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.core.findings import Finding

Keys = NDArray[np.integer[Any]]


def keep_nearest_matches(close: Close) -> list[Finding]:
    """Leave each cover at most one row of `cover_matches`, and list the covers that have none.

    The lists are the temporary tables `unmatched_delivered` and `unmatched_known`.
    """
    entries, ids = _keys(close, "SELECT entry, previous_id FROM cover_matches")
    with (
        close.viewing("repeated_entries", pa.table({"entry": _repeated(entries)})),
        close.viewing("repeated_ids", pa.table({"previous_id": _repeated(ids)})),
    ):
        if close.value(statement("nearest_matches")):
            entries, ids = _keys(close, "SELECT entry, previous_id FROM cover_matches")
    for side, column, matched in (("delivered", "entry", entries), ("known", "cover_id", ids)):
        [keys] = _keys(close, f"SELECT {column} FROM {side}_covers")
        _store(close, f"unmatched_{side}", column, keys[~np.isin(keys, matched, kind="table")])
    return []


def list_renewed_covers(close: Close) -> list[Finding]:
    """Make the temporary table `renewed_covers`: those with several rows in `sorted_covers`."""
    [covers] = _keys(close, "SELECT same_cover FROM sorted_covers")
    _store(close, "renewed_covers", "same_cover", _repeated(covers))
    return []


def _repeated(keys: Keys) -> Keys:
    """The keys that occur more than once.

    >>> _repeated(np.array([7, 3, 7, 5, 7, 3])).tolist()
    [3, 7]
    """
    in_order = np.sort(keys)
    return np.unique(in_order[1:][in_order[1:] == in_order[:-1]])


def _keys(close: Close, sql: str) -> list[Keys]:
    return [np.asarray(column) for column in close.db.sql(sql).fetchnumpy().values()]


def _store(close: Close, table: str, column: str, keys: Keys) -> None:
    """As a table, so that DuckDB knows how few they are when it joins them to all covers."""
    with close.viewing("listed_keys", pa.table({column: keys})):
        close.execute(f"CREATE OR REPLACE TEMP TABLE {table} AS FROM listed_keys")
