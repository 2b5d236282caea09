"""The Dagster definitions of one book."""

from datetime import UTC, datetime

import dagster as dg

from lossbook.book import Book
from orchestration.defs.automation import build_schedule, build_sensors
from orchestration.defs.jobs import build_jobs
from orchestration.defs.resources import build_resources
from orchestration.run.graph import asset_graph
from orchestration.run.supervision import Observer


def build_definitions(book: Book, observer: Observer | None = None) -> dg.Definitions:
    partitions, graph = _partitions(book), asset_graph()

    return dg.Definitions(
        assets=[
            _with_deps_and_partitions(asset, graph.parents[name], partitions)
            for name, asset in graph.assets.items()
        ],
        jobs=build_jobs(),
        schedules=[build_schedule(book, partitions)],
        sensors=build_sensors(book, partitions),
        resources=build_resources(book, observer or Observer()),
        # The assets share one DuckDB connection, and a process per asset would cost seconds each.
        executor=dg.in_process_executor,
    )


def _with_deps_and_partitions(
    asset: dg.AssetsDefinition, parents: set[str], partitions: dg.PartitionsDefinition
) -> dg.AssetsDefinition:
    """The asset with its dependencies and monthly partitions.

    It is defined anew, because a job does not wait for a dependency that is added to a spec.
    """
    spec = asset.get_asset_spec()
    return dg.asset(
        key=spec.key,
        description=spec.description,
        group_name=spec.group_name,
        kinds=spec.kinds,
        metadata=spec.metadata,
        check_specs=list(asset.check_specs),
        deps=sorted(parents),
        partitions_def=partitions,
    )(asset.op.compute_fn.decorated_fn)  # type: ignore[union-attr]


def _partitions(book: Book) -> dg.MonthlyPartitionsDefinition:
    """From the book's first month to the present one, or to its last if that is later."""
    today = datetime.now(UTC)
    months = sorted({*book.extract_months(), *book.finished_months(), f"{today:%Y-%m}"})
    ahead = 12 * (int(months[-1][:4]) - today.year) + int(months[-1][5:]) - today.month
    return dg.MonthlyPartitionsDefinition(start_date=months[0], fmt="%Y-%m", end_offset=1 + ahead)
