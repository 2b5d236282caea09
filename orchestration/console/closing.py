"""Closing and publishing a month from the command line.

Dagster is imported only once there is work for it, so that an unchanged month answers at once.
"""

from collections.abc import Collection
from contextlib import nullcontext

from lossbook.book import Book
from lossbook.book.locks import is_busy, locked
from lossbook.book.records import record_of
from lossbook.close.damage import lost_close_message
from lossbook.core.errors import LossbookError
from lossbook.settings import load_settings
from orchestration.console.progress import show_finished, showing, shown_step
from orchestration.console.study_summary import MART_OF_STUDY
from orchestration.console.summary import show_summary
from orchestration.console.terminal import say
from orchestration.run.failures import redacted_message
from orchestration.run.protection import require_replaceable
from orchestration.run.recovery import recover
from orchestration.run.status import MonthStatus, PendingWork, month_status
from orchestration.run.webhook import notify
from quality.expectations_process import expectations_aside
from reports.marts.marts_file import published_closes, read_marts
from reports.marts.publication import replace_reports


def close_month(
    book: Book,
    month: str | None = None,
    *,
    summary: bool = True,
    force: bool = False,
    restate: bool = False,
) -> None:
    """Do what the month needs, showing the progress and then, with `summary`, the results."""
    month = book.choose_month(month)
    try:
        settings = load_settings(book)
        recover_and_tell(book)
        published = published_closes(book)
        status = month_status(book, month, settings, published, quick=False)
        work = _work(book, status, force, restate)
    except LossbookError as error:
        notify(book, month, "failed", redacted_message(error))
        raise

    if work is PendingWork.NOTHING:
        say(f"{month} is unchanged since it was published. Use --force to run it again.", "bold")
    elif work is PendingWork.PUBLISH:
        publish_month(book, month)
    else:
        because = f" (changed: {', '.join(status.changes)})" if status.changes else ""
        say(f"Closing {month} of {book.root}{because}", "bold")

        studies = _published_studies(book, month) if month in (published or ()) else []
        # After a change of settings or tables alone, the checks are usually kept.
        may_keep = status.changes and not force and {*status.changes} <= {"settings", "tables"}
        with nullcontext() if may_keep or work is PendingWork.FINISH else expectations_aside():
            with shown_step("starting"):
                from orchestration.defs.jobs import CLOSE_JOB
                from orchestration.run.graph import asset_graph

                graph = asset_graph()
            steps = graph.publishing if work is PendingWork.FINISH else None
            run_with_progress(
                book, month, CLOSE_JOB, steps, restate=restate, force=force, has_recovered=True
            )
        if studies and work is PendingWork.CLOSE:
            commands = " and ".join(
                f"`lossbook study {name} DIR --month {month}`" for name in studies
            )
            say(f"The studies of {month} went with the close replaced. Run {commands}.", "yellow")

    for other in book.finished_months():  # publish closes that an earlier run could not
        record = record_of(book, other)
        if other != month and record and not (record.published and record.reported):
            _publish_if_idle(book, other)
    if summary:
        show_summary(book, month)
        _warn_if_next_close_is_stale(book, month)


def _work(book: Book, status: MonthStatus, force: bool, restate: bool) -> PendingWork:
    """What the run will do. Raises if that would replace a month unasked."""
    month, work = status.month, status.work
    is_lost = status.is_damaged or not book.close_file(month).exists()
    if restate and status.has_complete_draft and not force:
        work = PendingWork.FINISH
    elif force or (restate and is_lost):
        work = PendingWork.CLOSE
    elif status.is_damaged and not status.changes and work is not PendingWork.FINISH:
        if not book.close_file(month).exists():
            require_replaceable(book, month)
        raise LossbookError(lost_close_message(book, month))
    if work in (PendingWork.CLOSE, PendingWork.FINISH) and not restate:
        require_replaceable(book, month)
    return work


def recover_and_tell(book: Book, verify: Collection[str] = ()) -> None:
    for note in recover(book, verify):
        say(note, "yellow")


def publish_month(book: Book, month: str) -> None:
    """Without its database, a month has only its reports to build again, from the marts."""
    if not book.close_file(month).exists():
        from reports import build

        say(f"Building the reports of {month} from the marts", "bold")
        with locked(book, month):
            replace_reports(book, month, build.build_reports)
        return

    from orchestration.defs.jobs import PUBLISH_JOB

    say(f"Publishing the finished close of {month}", "bold")
    run_with_progress(book, month, PUBLISH_JOB)


def run_with_progress(
    book: Book,
    month: str,
    job: str,
    steps: Collection[str] | None = None,
    *,
    restate: bool = False,
    force: bool = False,
    has_recovered: bool = False,
) -> None:
    """Run a job in the book's Dagster instance, and show each asset as it runs and finishes."""
    from orchestration.defs.runs import run_job
    from orchestration.run.instance import book_instance
    from orchestration.run.supervision import Observer

    observer = Observer(show_finished, showing=showing, say=say, has_recovered=has_recovered)
    with book_instance(book) as instance:
        run_job(
            book,
            month,
            job,
            steps,
            restate=restate,
            force=force,
            instance=instance,
            observer=observer,
        )


def _published_studies(book: Book, month: str) -> list[str]:
    with read_marts(book) as db:
        marts = {table for (table,) in db.execute("SHOW TABLES").fetchall()}
        return [
            study
            for study, mart in MART_OF_STUDY.items()
            if mart in marts
            and db.execute(f"FROM {mart} WHERE close_month = ?", [month]).fetchall()
        ]


def _publish_if_idle(book: Book, month: str) -> None:
    try:
        if not is_busy(book, month):
            publish_month(book, month)
    except LossbookError as error:
        say(str(error), "yellow")


def _warn_if_next_close_is_stale(book: Book, month: str) -> None:
    later = next((m for m in book.finished_months() if m > month), None)
    own, following = record_of(book, month), record_of(book, later) if later else None
    if own and following and following.inputs.previous_digest != own.inputs.digest:
        say(
            f"\nThe history, movements and bridge of {later} do not start from this close. "
            f"To bring them up to date: lossbook run DIR --from {later}",
            "yellow",
        )
