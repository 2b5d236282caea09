"""List the book's months: the state of each close, and what it is missing."""

import argparse
import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from lossbook.book import Book
from lossbook.core.errors import LossbookError
from orchestration.console import arguments

if TYPE_CHECKING:
    from lossbook.settings import Settings
    from orchestration.run.status import MonthStatus


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    parser.add_argument("--json", action="store_true", help="for a script")


def run(args: argparse.Namespace) -> None:
    from lossbook.settings import load_settings
    from orchestration.console.terminal import say, say_item
    from orchestration.run.status import known_months, month_status
    from reports.marts.marts_file import published_closes

    book, settings, problem = args.book, None, None
    published = published_closes(book)
    months = known_months(book, published) or [book.choose_month(None)]
    try:
        settings = load_settings(book)
    except LossbookError as error:
        problem = error
    rows = [
        _row(book, month_status(book, month, settings, published), settings, published or {})
        for month in months
    ]
    if args.json:
        print(json.dumps(rows, indent=1, default=str))
    else:
        say(f"{'Month':<9}{'State':<18}Closed, UTC", "bold")
        for row in rows:
            closed = f"{row['closed_at']:%Y-%m-%d %H:%M}" if row["closed_at"] else ""
            say(f"{row['month']:<9}{row['state']:<18}{closed}".rstrip())
            for note in row["notes"]:
                say_item(note)
        if advice := book.misnamed_folders_advice():
            say(advice, "yellow")
    if problem:
        raise problem


def _row(
    book: Book, status: "MonthStatus", settings: "Settings | None", published: dict[str, Any]
) -> dict[str, Any]:
    month, state, notes = status.month, status.state, list(_notes(book, status))
    if status.record is None and month in published and not book.close_file(month).exists():
        state = (
            status.state if status.attempt else "signed off" if status.signature else "published"
        )
        notes.append("It is in the marts, but its close.duckdb is gone.")
    elif state == "not closed" and not book.extracts_folder(month).is_dir():
        state = "no extracts"
    elif settings and status.record is None:
        notes += _missing(book, month, settings)
    return {
        "month": month,
        "state": state,
        "closed_at": status.record.closed_at if status.record else published.get(month),
        "changed": status.changes,
        "notes": notes,
    }


def _notes(book: Book, status: "MonthStatus") -> Iterator[str]:
    from lossbook.book.records import signatures
    from reports.marts.sign_off import described

    attempt, record = status.attempt, status.record
    if attempt and attempt.state == "partial":
        yield "Some assets were materialised without `marts`, so their results are not published."
    elif attempt:
        at = f" at `{attempt.step}`" if attempt.step else ""
        yield attempt.message.partition("\nTraceback")[0] or (
            f"It is{at or ' starting'}." if status.busy else f"It was killed{at}. Run it again."
        )
    if record and attempt and status.published:
        yield "The last finished close is still the one published."
    if record and not status.published and not status.busy:
        yield "The marts or the reports lack this close: use `lossbook publish`."
    if status.signature:
        yield f"It was {described(status.signature)}."
    elif signed := signatures(book, status.month):
        yield f"Restated since it was {described(signed[-1])}, and not signed again."
    if own := [change for change in status.changes if change != "previous close"]:
        yield f"Changed since it was closed: {', '.join(own)}."
    if status.inputs and "previous close" in status.changes:
        earlier = status.inputs.previous_month
        why = (
            f"they do not start from today's close of {earlier}"
            if earlier
            else "their start is gone"
        )
        yield f"Its history, movements and bridge are stale: {why}."


def _missing(book: Book, month: str, settings: "Settings") -> Iterator[str]:
    from orchestration.run.status import file_counts, missing_extracts

    if missing := missing_extracts(book, month, settings):
        yield f"Missing: {', '.join(missing)}."
    counts, earlier = file_counts(book, month, settings), book.month_before(month)
    if counts is None:
        yield "Some files cannot be told apart or read: see `lossbook check`."
    elif earlier:
        for kind, count in (file_counts(book, earlier, settings) or {}).items():
            if kind not in missing and counts.get(kind, 0) < count:
                yield f"Files of {kind}: {counts.get(kind, 0)}, where {earlier} had {count}."
