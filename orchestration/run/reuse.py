"""Starting a rerun from the steps of an earlier run of the month that still hold."""

from contextlib import suppress
from functools import partial
from pathlib import Path

import duckdb

from lossbook.book.files import InUseError
from lossbook.close import Close
from lossbook.close.damage import is_damaged
from lossbook.close.database import Connection, connect, identifier
from lossbook.close.opening import restart_from
from lossbook.close.step_inputs import unchanged_steps
from orchestration.run.graph import Graph


def keep_unchanged_steps(close: Close, graph: Graph, steps: set[str]) -> None:
    """Fill an empty draft with those of `steps` for which nothing has changed, even upstream."""
    offers = [(_still_holding(close, graph, steps, path), path) for path in close.earlier]
    for kept, path in sorted(offers, key=lambda offer: -len(offer[0])):
        if kept and not is_damaged(path, thorough=True):
            restart_from(close, path, partial(_drop_all_but, graph, kept))
            close.kept = kept
            return


def _still_holding(close: Close, graph: Graph, steps: set[str], path: Path) -> set[str]:
    with suppress(duckdb.Error, InUseError), connect(path, read_only=True) as db:
        unchanged = unchanged_steps(close, db) & steps
        return {step for step in unchanged if graph.ancestors(step) <= unchanged}
    return set()


def _drop_all_but(graph: Graph, kept: set[str], db: Connection) -> None:
    """Leave the database as if only the steps `kept` had worked, and none had been run."""
    logs = ("quality_findings", "step_inputs")
    tables = set(logs).union(*(graph.writes[step] for step in kept))
    stored = {table for (table,) in db.execute("SHOW TABLES").fetchall()}
    db.execute("BEGIN")
    for table in stored - tables:
        db.execute(f"DROP TABLE {identifier(table)}")
    for log in logs:
        db.execute(f"DELETE FROM {log} WHERE NOT list_contains(?, step)", [sorted(kept)])
    db.execute("COMMIT")
