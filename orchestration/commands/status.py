"""List the book's months: the state of each close, and what is missing or damaged."""

import argparse
import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from lossbook.book import Book
from lossbook.core.errors import LossbookError
from orchestration.console import arguments
from orchestration.console.terminal import say, say_item

if TYPE_CHECKING:
    from lossbook.settings import Settings
    from orchestration.run.status import MonthStatus, PublishedCloses


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    parser.add_argument("--json", action="store_true", help="for a script")
    parser.add_argument(
        "--verify",
        action="store_true",
        help="read every stored file through, and fail if one is damaged",
    )


def run(args: argparse.Namespace) -> None:
    from lossbook.close.damage import is_damaged
    from lossbook.settings import load_settings
    from orchestration.run.status import known_months, month_status
    from reports.marts.marts_file import damaged_marts_message, published_closes

    book, settings, problems = args.book, None, []
    if book.marts_file.exists() and is_damaged(book.marts_file, thorough=args.verify):
        problems.append(damaged_marts_message(book))
    published = {} if problems else published_closes(book)
    months = known_months(book, published) or [book.choose_month(None)]
    try:
        settings = load_settings(book)
    except LossbookError as error:
        problems.append(str(error))
    rows = [
        _row(book, month_status(book, month, settings, published), settings, published, args.verify)
        for month in months
    ]
    if args.json:
        print(json.dumps(rows, indent=1, default=str))
    else:
        _show(book, rows)
    if args.verify and (damaged := [row["month"] for row in rows if row["damage"]]):
        problems.append(f"Files of {', '.join(damaged)} are damaged or lost: see above.")
    if problems:
        raise LossbookError("\n".join(problems))
    if args.verify and not args.json:
        say("Every stored file is sound.", "bold green")


def _show(book: Book, rows: list[dict[str, Any]]) -> None:
    say(f"{'Month':<9}{'State':<18}Closed, UTC", "bold")
    for row in rows:
        closed = f"{row['closed_at']:%Y-%m-%d %H:%M}" if row["closed_at"] else ""
        say(f"{row['month']:<9}{row['state']:<18}{closed}".rstrip())
        for note in row["notes"]:
            say_item(note, "red" if note in row["damage"] else None)
    if advice := book.misnamed_folders_advice():
        say(advice, "yellow")


def _row(
    book: Book,
    status: "MonthStatus",
    settings: "Settings | None",
    published: "PublishedCloses",
    verify: bool,
) -> dict[str, Any]:
    from orchestration.run.verification import damage_of, unverifiable

    month, state, notes = status.month, status.state, list(_notes(book, status))
    damage = [
        text.replace("\n", " ") for text in damage_of(book, status, published, thorough=verify)
    ]
    if state == "not closed" and not book.extracts_folder(month).is_dir():
        state = "no extracts"
    elif settings and not status.is_closed:
        notes += _missing(book, month, settings)
    for signature in unverifiable(book, month) if verify else []:
        notes.append(f"Signed revision {signature.revision} has no hashes to verify it by.")
    return {
        "month": month,
        "state": state,
        "closed_at": status.record.closed_at if status.record else (published or {}).get(month),
        "changed": status.changes,
        "notes": notes + damage,
        "damage": damage,
    }


def _notes(book: Book, status: "MonthStatus") -> Iterator[str]:
    from reports.marts.signatures import described, signatures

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
    if status.is_closed and not (status.published or status.busy or status.is_damaged):
        yield "The marts or the reports lack this close: use `lossbook publish`."
    if status.signature:
        yield f"It was {described(status.signature)}."
    elif signed := signatures(book, status.month):
        yield f"Restated since it was {described(signed[-1])}, and not signed again."
    if status.is_closed and not status.is_damaged and not book.close_file(status.month).exists():
        yield _purge_note(book, status.month)
        return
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


def _purge_note(book: Book, month: str) -> str:
    from lossbook.book.records import Purge
    from orchestration.run.retention import personal_data

    purge = Purge.load(book.purge_file(month))
    note = f"It was purged on {purge.purged_at:%Y-%m-%d}." if purge else "Its close.duckdb is gone."
    left = " Some personal data is left: use `lossbook purge`."
    return note + left * bool(personal_data(book, month))


def _missing(book: Book, month: str, settings: "Settings") -> Iterator[str]:
    from orchestration.run.status import file_counts, missing_extracts

    if missing := missing_extracts(book, month, settings):
        yield f"Missing: {', '.join(missing)}."
    counts, earlier = file_counts(book, month, settings), book.month_before(month)
    if counts is None:
        yield "Some files cannot be told apart or read: see `lossbook check`."
    elif earlier:
        for kind, count in (file_counts(book, earlier, settings) or {}).items():
            # A budget is sent once.
            if kind not in (*missing, "budget") and counts.get(kind, 0) < count:
                yield f"Files of {kind}: {counts.get(kind, 0)}, where {earlier} had {count}."
