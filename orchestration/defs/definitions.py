"""The Dagster definitions of one book."""

import warnings

import dagster as dg

from lossbook.book import Book
from orchestration.defs.automation import build_schedule, build_sensors
from orchestration.defs.columns import column_metadata
from orchestration.defs.jobs import build_jobs
from orchestration.defs.partitions import PREVIOUS_MONTH, book_partitions
from orchestration.defs.resources import build_resources
from orchestration.run.graph import Graph, asset_graph
from orchestration.run.supervision import Observer


def build_definitions(book: Book, observer: Observer | None = None) -> dg.Definitions:
    """With an `observer`, they are for one run in this process, which no UI will load."""
    partitions, graph = book_partitions(book), asset_graph()
    with warnings.catch_warnings():
        # Dagster marks checks by partition as a preview, and column lineage as beta.
        warnings.simplefilter("ignore", dg.PreviewWarning)
        warnings.simplefilter("ignore", dg.BetaWarning)
        assets = [
            _for_book(graph, name, partitions, {} if observer else column_metadata(graph, name))
            for name in graph.assets
        ]
    return dg.Definitions(
        assets=assets,
        jobs=build_jobs(),
        schedules=[build_schedule(book, partitions)],
        sensors=build_sensors(book, partitions),
        resources=build_resources(book, observer or Observer()),
        # The assets share one DuckDB connection, and a process per asset would cost seconds each.
        executor=dg.in_process_executor,
    )


def _for_book(
    graph: Graph, name: str, partitions: dg.PartitionsDefinition, metadata: dict[str, object]
) -> dg.AssetsDefinition:
    """The asset with its dependencies, and with monthly partitions for it and its checks.

    It is defined anew, because a job does not wait for a dependency that is added to a spec.
    """
    asset = graph.assets[name]
    spec = asset.get_asset_spec()
    deps = [dg.AssetDep(parent) for parent in sorted(graph.parents[name])]
    if name in graph.publishing and not graph.descendants(name):
        # A month builds on the whole close before it, but Dagster lets an asset depend only on its
        # own earlier months, and a backfill gives such an asset runs of its own. Any but the last
        # asset of the close would cut a month into runs that interleave with the next month's.
        deps.append(dg.AssetDep(name, partition_mapping=PREVIOUS_MONTH))
    return dg.asset(
        key=spec.key,
        description=spec.description,
        group_name=spec.group_name,
        kinds=spec.kinds,
        metadata={**spec.metadata, **metadata},
        check_specs=[check._replace(partitions_def=partitions) for check in asset.check_specs],
        deps=deps,
        partitions_def=partitions,
    )(asset.op.compute_fn.decorated_fn)  # type: ignore[union-attr]
