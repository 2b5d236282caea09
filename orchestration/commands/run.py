"""Close a month, by default the latest, and publish its marts.

A month whose extracts, tables, settings and previous close are as they were is left as it is.
"""

import argparse
from collections.abc import Collection

from lossbook.book import Book
from orchestration import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    arguments.add_month(parser)
    parser.add_argument(
        "--from",
        dest="first",
        metavar="YYYY-MM",
        type=arguments.month,
        help="first close each earlier month from this one on, except those signed off",
    )
    parser.add_argument("--force", action="store_true", help="run even if nothing has changed")
    parser.add_argument(
        "--restate",
        action="store_true",
        help="replace a signed-off close, keeping a copy of it",
    )


def run(args: argparse.Namespace) -> None:
    from lossbook.records import signature_in_force
    from orchestration.folders import warn_of_misfiling
    from orchestration.terminal import say

    book, last = args.book, args.book.choose_month(args.month)
    if args.first and args.first > last:
        args.parser.error(f"--from {args.first} is after {last}")
    warn_of_misfiling(book, last)
    for month in (m for m in book.extract_months() if (args.first or last) <= m <= last):
        if args.first and not args.restate and signature_in_force(book, month):
            say(f"{month} is signed off, and is left as it is.")
        else:
            close_month(book, month, summary=month == last, force=args.force, restate=args.restate)


def close_month(
    book: Book,
    month: str | None = None,
    *,
    summary: bool = True,
    force: bool = False,
    restate: bool = False,
) -> None:
    """Do what the month needs, showing the progress and then, with `summary`, the results."""
    from lossbook.errors import LossbookError
    from lossbook.records import record_of
    from lossbook.settings import load_settings
    from orchestration.failures import fit_for_logs
    from orchestration.status import Work, month_status
    from orchestration.summary import show_summary
    from orchestration.terminal import say
    from orchestration.webhook import notify
    from reports.marts_file import published_closes
    from reports.sign_off import require_unsigned

    month = book.choose_month(month)
    try:
        settings, published = load_settings(book), published_closes(book)
        status = month_status(book, month, settings, published, quick=False)
        work = Work.CLOSE if force else status.work
        if work in (Work.CLOSE, Work.FINISH) and not restate:
            require_unsigned(book, month)
    except LossbookError as error:
        notify(book, month, "failed", fit_for_logs(error))
        raise

    if work is Work.NOTHING:
        say(f"{month} is unchanged since it was published. Use --force to run it again.", "bold")
    elif work is Work.PUBLISH:
        publish_month(book, month)
    else:
        because = f" (changed: {', '.join(status.changes)})" if status.changes else ""
        say(f"Closing {month} of {book.root}{because}", "bold")

        from orchestration.graph import asset_graph
        from orchestration.jobs import CLOSE_JOB

        steps = asset_graph().publishing if work is Work.FINISH else None
        _run_shown(book, month, CLOSE_JOB, steps, restate=restate)

    for other in book.finished_months():  # what an earlier run was kept from publishing
        record = record_of(book, other)
        if other != month and record and not (record.published and record.reported):
            _catch_up(book, other)
    if summary:
        show_summary(book, month)
        _show_outdated(book, month)


def publish_month(book: Book, month: str) -> None:
    from orchestration.jobs import PUBLISH_JOB
    from orchestration.terminal import say

    say(f"Publishing the finished close of {month}", "bold")
    _run_shown(book, month, PUBLISH_JOB)


def study_month(book: Book, month: str | None, group: str) -> str:
    """Run a study's job on a finished close, by default the latest, and give its month."""
    month = book.choose_finished_month(month)
    _run_shown(book, month, group)
    return month


def _run_shown(
    book: Book, month: str, job: str, steps: Collection[str] | None = None, *, restate: bool = False
) -> None:
    from orchestration.instance import book_instance
    from orchestration.runs import run_job
    from orchestration.terminal import say

    def progress(step: str, seconds: float) -> None:
        say(f"  {step:<20}{seconds:6.1f} s")

    with book_instance(book) as instance:
        run_job(book, month, job, steps, progress, restate=restate, instance=instance)


def _catch_up(book: Book, month: str) -> None:
    from lossbook.errors import LossbookError
    from lossbook.opening import is_busy
    from orchestration.terminal import say

    try:
        if not is_busy(book, month):
            publish_month(book, month)
    except LossbookError as error:
        say(str(error), "yellow")


def _show_outdated(book: Book, month: str) -> None:
    from lossbook.records import record_of
    from orchestration.terminal import say

    later = next((m for m in book.finished_months() if m > month), None)
    own, following = record_of(book, month), record_of(book, later) if later else None
    if own and following and following.inputs.previous_digest != own.inputs.digest:
        say(
            f"\nThe movements and bridge of {later} do not start from this close. "
            f"To bring them up to date: lossbook run DIR --from {later}",
            "yellow",
        )
