"""What all the assets share: the close they work on, their timing and their metadata."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import dagster as dg

from lossbook.close import Close
from lossbook.close.database import identifier, statement

ROW_COUNT = "dagster/row_count"

Stage = Callable[[Close], dg.MaterializeResult]
#: Runs a named stage. In a Dagster run it is a resource, which guards and records each step.
Supervise = Callable[[str, Stage, Close], dg.MaterializeResult]


def unsupervised(name: str, work: Stage, close: Close) -> dg.MaterializeResult:
    started = time.perf_counter()
    result = work(close)
    close.db.execute(statement("run_steps"))
    close.db.execute(
        "INSERT OR REPLACE INTO run_steps VALUES (?, ?, ?)",
        [name, time.perf_counter() - started, (result.metadata or {}).get(ROW_COUNT)],
    )
    return result


def stage(
    group: str, deps: Sequence[str] = (), **options: Any
) -> Callable[[Stage], dg.AssetsDefinition]:
    """Make a function of the close an asset, timed in `run_steps`. `options` go to `dg.asset`."""

    def decorate(work: Stage) -> dg.AssetsDefinition:
        @dg.asset(
            name=work.__name__,
            description=work.__doc__,
            group_name=group,
            deps=deps,
            kinds={"duckdb"},
            **options,
        )
        def timed(
            close: dg.ResourceParam[Close], supervise: dg.ResourceParam[Supervise] = unsupervised
        ) -> dg.MaterializeResult:
            return supervise(work.__name__, work, close)

        return timed

    return decorate


def materialised(
    close: Close, *tables: str, checks: Sequence[dg.AssetCheckResult] = (), **metadata: Any
) -> dg.MaterializeResult:
    """Describe the tables that a stage wrote. The first gives the row count and the schema."""
    columns = close.db.execute(f"DESCRIBE {identifier(tables[0])}").fetchall()
    return dg.MaterializeResult(
        check_results=checks,
        metadata={
            ROW_COUNT: close.count(tables[0]),
            "dagster/table_name": tables[0],
            "dagster/column_schema": dg.TableSchema([dg.TableColumn(*c[:2]) for c in columns]),
            **{f"{table} rows": close.count(table) for table in tables[1:]},
            **metadata,
        },
    )
