"""Running Dagster jobs in this process."""

from collections.abc import Callable, Collection

import dagster as dg

from lossbook.book import Book
from orchestration.defs.definitions import build_definitions
from orchestration.defs.jobs import CLOSE_JOB
from orchestration.run.failures import explained
from orchestration.run.graph import asset_graph
from orchestration.run.supervision import Observer

Progress = Callable[[str, float], None]


def run_close(
    book: Book, month: str, until: str | None = None, progress: Progress | None = None
) -> dg.ExecuteInProcessResult:
    """Close `month`, or go only as far as the asset `until`. Raises `LossbookError` if stopped."""
    steps = None if until is None else {until, *asset_graph().ancestors(until)}
    return run_job(book, month, CLOSE_JOB, steps, observer=Observer(progress))


def run_job(
    book: Book,
    month: str,
    job: str,
    steps: Collection[str] | None = None,
    *,
    restate: bool = False,
    force: bool = False,
    instance: dg.DagsterInstance | None = None,
    observer: Observer | None = None,
) -> dg.ExecuteInProcessResult:
    """Run a job, or some of its assets. Without an `instance`, no history is kept."""
    observer = observer or Observer()
    definition = build_definitions(book, observer).resolve_job_def(job)
    try:
        result = definition.execute_in_process(
            partition_key=month,
            asset_selection=None if steps is None else [dg.AssetKey(step) for step in steps],
            instance=instance,
            run_config={
                "loggers": {"console": {"config": {"log_level": "CRITICAL"}}},
                "resources": {"supervise": {"config": {"restate": restate, "force": force}}},
            },
            tags={"lossbook/started_from": "command line"},
        )
    except dg.DagsterExecutionInterruptedError:
        failure: BaseException | None = KeyboardInterrupt()
    except Exception as error:
        failure = observer.error or explained(error)
    else:
        failure = observer.error
    if failure is not None:
        raise failure
    return result
