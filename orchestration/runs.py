"""Running a close as a Dagster job, in this process."""

import logging
from collections.abc import Callable

import dagster as dg

from lossbook.book import Book
from lossbook.database import connect
from lossbook.errors import LossbookError
from lossbook.settings import load_settings
from orchestration.definitions import CLOSE_JOB, build_definitions

Progress = Callable[[str, float], None]


def run_close(
    book: Book, month: str, until: str | None = None, progress: Progress | None = None
) -> dg.ExecuteInProcessResult:
    """Close `month`, or go only as far as the asset `until`. Raises `LossbookError` if stopped."""
    load_settings(book)
    definitions = dg.Definitions.merge(
        build_definitions(book), dg.Definitions(loggers={"console": _logger(progress)})
    )
    job = definitions.resolve_job_def(CLOSE_JOB)
    selection = None
    if until is not None:
        graph = definitions.resolve_asset_graph()
        selection = list(dg.AssetSelection.assets(until).upstream().resolve(graph))
    try:
        return job.execute_in_process(
            partition_key=month,
            asset_selection=selection,
            run_config={"loggers": {"console": {}}},
        )
    except dg.DagsterError as error:
        cause: BaseException | None = error
        while cause is not None:
            if isinstance(cause, LossbookError):
                raise cause from None
            cause = cause.__cause__
        if blocking := _blocking_findings(book, month):
            raise LossbookError(
                "\n".join(
                    [f"The close of {month} is blocked, and nothing is published.", *blocking]
                )
            ) from None
        raise


def _blocking_findings(book: Book, month: str) -> list[str]:
    if not book.close_file(month).exists():
        return []
    with connect(book.close_file(month)) as db:
        if ("quality_findings",) not in db.execute("SHOW TABLES").fetchall():
            return []
        found = db.execute("SELECT message FROM quality_findings WHERE severity = 'blocking'")
        return [message for (message,) in found.fetchall()]


def _logger(progress: Progress | None) -> dg.LoggerDefinition:
    """In place of Dagster's console log, a call as each step succeeds."""

    class Steps(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            event = getattr(record, "dagster_event", None)
            if progress and event and event.is_step_success:
                progress(event.step_key, event.step_success_data.duration_ms / 1000)

    @dg.logger
    def steps(_: dg.InitLoggerContext) -> logging.Logger:
        logger = logging.Logger("lossbook.steps")
        logger.addHandler(Steps())
        return logger

    return steps
