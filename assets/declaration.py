"""How an asset is declared: the tables that it reads and writes, its timing and its metadata."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import dagster as dg

from lossbook.close import Close
from lossbook.close.database import identifier, statement
from lossbook.core.findings import Finding
from reports.catalogue import marts

ROW_COUNT, COLUMN_SCHEMA = "dagster/row_count", "dagster/column_schema"
#: The keys of an asset's metadata that list its tables.
READS, WRITES = "reads", "writes"
#: The logs that every asset may add its own rows to, without declaring them.
SHARED_TABLES = ("quality_findings", "run_steps", "step_inputs", "exports")

Work = Callable[[Close], dg.MaterializeResult]
#: Runs a named asset's work. In a Dagster run it is a resource, which guards and records each one.
Supervise = Callable[[str, Work, Close], dg.MaterializeResult]


def unsupervised(name: str, work: Work, close: Close) -> dg.MaterializeResult:
    """The default `Supervise`: run the work, and record its time and row count in `run_steps`."""
    started = time.perf_counter()
    result = work(close)
    close.db.execute(statement("run_steps"))
    close.db.execute(
        "INSERT OR REPLACE INTO run_steps VALUES (?, ?, ?)",
        [name, time.perf_counter() - started, (result.metadata or {}).get(ROW_COUNT)],
    )
    return result


def close_asset(
    *,
    reads: Sequence[str] = (),
    writes: Sequence[str] = (),
    checks: Mapping[str, str] | None = None,
    group: str | None = None,
) -> Callable[[Work], dg.AssetsDefinition]:
    """Turn a function of a `Close` into a Dagster asset, timed in `run_steps`.

    It runs after the assets that write what it `reads`, and it alone may change what it `writes`.
    `checks` are its Dagster checks, by name, with their descriptions. Its group is its stage,
    unless `group` keeps the one that it was released in: users select assets by group.
    """

    def decorate(work: Work) -> dg.AssetsDefinition:
        @dg.asset(
            name=work.__name__,
            description=work.__doc__,
            group_name=group or work.__module__.rpartition(".")[2],
            kinds={"duckdb"},
            metadata={READS: list(reads), WRITES: list(writes)},
            check_specs=[
                dg.AssetCheckSpec(name, asset=work.__name__, description=text, blocking=True)
                for name, text in (checks or {}).items()
            ],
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
    """Describe the tables that an asset wrote. The first gives the row count.

    It gives the schema too, unless one of them is a mart: Dagster would show it in place of the
    asset's declared columns, which have the catalogue's descriptions.
    """
    if marts().keys().isdisjoint(tables):
        columns = close.db.execute(f"DESCRIBE {identifier(tables[0])}").fetchall()
        metadata[COLUMN_SCHEMA] = dg.TableSchema([dg.TableColumn(*c[:2]) for c in columns])
    return dg.MaterializeResult(
        check_results=checks,
        metadata={
            ROW_COUNT: close.count(tables[0]),
            "dagster/table_name": tables[0],
            **{f"{table} rows": close.count(table) for table in tables[1:]},
            **metadata,
        },
    )


def check_result(name: str, findings: Sequence[Finding]) -> dg.AssetCheckResult:
    """Fails on any finding. Only a blocking one makes that an error, which stops the job."""
    blocks = any(finding.severity == "blocking" for finding in findings)
    return dg.AssetCheckResult(
        check_name=name,
        passed=not findings,
        severity=dg.AssetCheckSeverity.ERROR if blocks else dg.AssetCheckSeverity.WARN,
        metadata={f"{f.rule} ({f.severity})": f.message for f in findings},
    )
