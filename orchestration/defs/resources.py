"""The Dagster resources of a run: the `Close` of its partition's month, and its supervisor."""

from collections.abc import Iterator

import dagster as dg

from assets.declaration import Supervise
from lossbook.book import Book
from lossbook.close import Close
from orchestration.defs.jobs import MONTH_TAG, PUBLISH_JOB
from orchestration.defs.partitions import require_earlier_months
from orchestration.run.graph import asset_graph
from orchestration.run.supervision import Observer, Supervisor


class RunOptions(dg.Config):
    restate: bool = False
    """Replace a month that is signed off. The signed figures are kept."""
    force: bool = False
    """Read every file and work out every step, even those that have not changed."""


def build_resources(book: Book, observer: Observer) -> dict[str, object]:
    @dg.resource(
        config_schema=RunOptions.to_config_schema(),
        description="Opens the month, keeps its steps in order, and reports a failure.",
    )
    def supervise(context: dg.InitResourceContext) -> Iterator[Supervise]:
        run = context.run
        if run is None or MONTH_TAG not in run.tags:
            raise dg.Failure("A run closes one month: choose a partition, or launch a backfill.")
        assert context.instance
        require_earlier_months(context.instance, run)
        supervisor = Supervisor(book, run.tags[MONTH_TAG], _steps(run), observer)
        with supervisor.opened(**context.resource_config, as_finished=run.job_name == PUBLISH_JOB):
            yield supervisor

    @dg.resource(
        required_resource_keys={"supervise"},
        description="The month's settings and working database.",
    )
    def close(context: dg.InitResourceContext) -> Close:
        supervisor: Supervisor = context.resources.supervise
        return supervisor.close

    return {"supervise": supervise, "close": close, "io_manager": dg.mem_io_manager}


def _steps(run: dg.DagsterRun) -> set[str]:
    """The names of the assets that the run will materialise."""
    graph = asset_graph()
    if run.step_keys_to_execute:
        return set(run.step_keys_to_execute)
    if run.asset_selection:
        return {key.to_user_string() for key in run.asset_selection}
    if run.job_name in graph.studies:
        return {name for name, group in graph.groups.items() if group == run.job_name}
    return graph.publishing if run.job_name == PUBLISH_JOB else graph.monthly
