"""Removing a month's personal data, and keeping its marts, reports and signatures."""

from collections.abc import Iterator
from pathlib import Path

from lossbook.book import Book
from lossbook.book.files import remove
from lossbook.book.locks import LOCK_FILE, locked
from lossbook.book.records import Purge, now
from lossbook.core.errors import LossbookError
from orchestration.run.status import month_status
from reports.marts.marts_file import published_closes
from reports.marts.signatures import IMPERSONAL_PARTS, signature_in_force


def personal_data(book: Book, month: str, *, extracts: bool = False) -> list[Path]:
    """All that a purge removes, the database first: whatever is not known to be impersonal."""
    folder = book.close_folder(month)
    records = (book.finished_marker(month), book.purge_file(month), folder / LOCK_FILE)

    def within(path: Path) -> Iterator[Path]:
        is_signed_copy = path.parent == book.signed_folder(month) and path.name.isdecimal()
        if path in (folder, book.signed_folder(month)) or is_signed_copy:
            for part in sorted(path.glob("*")):
                if not (is_signed_copy and part.name in IMPERSONAL_PARTS):
                    yield from within(part)
        elif path not in records:
            yield path

    paths = sorted(within(folder), key=lambda path: path != book.close_file(month))
    delivered = book.extracts_folder(month)
    return paths + [delivered] * (extracts and delivered.exists())


def require_not_needed(book: Book, month: str) -> None:
    """Raise if a close to come would start from the month."""
    closed = book.closed_months()
    if not closed or month > closed[-1]:
        raise LossbookError(f"{month} has not been closed.\nSee `lossbook status DIR`.")
    if month not in closed:  # it was skipped, and can only have left a draft
        return
    later = [other for other in book.finished_months() if other > month]
    if month == closed[-1] or (not later and book.close_file(month).exists()):
        raise LossbookError(
            f"{month} cannot be purged: the next close builds on it.\n"
            "Purge it once a later month is closed and signed off."
        )
    if later == closed[-1:] == [closed[closed.index(month) + 1]] and (
        book.close_file(month).exists() and not signature_in_force(book, later[0])
    ):
        raise LossbookError(
            f"{month} cannot be purged: {later[0]} is not signed off, and needs it to be run "
            f"again.\nSign {later[0]} off, or close the month after, first."
        )


def purge(book: Book, month: str, *, extracts: bool = False) -> None:
    """Remove `personal_data`. A purge that is killed is completed by running it again."""
    with locked(book, month):
        require_not_needed(book, month)
        if book.close_file(month).exists():
            status = month_status(book, month, None, published_closes(book) or {})
            if status.record and not status.is_damaged and not status.published:
                raise LossbookError(
                    f"The close of {month} is not wholly published, so purging would lose it.\n"
                    "Publish it first, with `lossbook publish`."
                )
        if book.is_finished(month) and (
            book.close_file(month).exists() or Purge.load(book.purge_file(month)) is None
        ):
            Purge(purged_at=now()).save(book.purge_file(month))
        remove(*personal_data(book, month, extracts=extracts))
