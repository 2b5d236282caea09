"""The published months that a run must not replace, unless it is told to restate them."""

from lossbook.book import Book
from lossbook.book.records import record_of
from lossbook.core.errors import LossbookError
from reports.marts.signatures import described, signature_in_force


def lost_start(book: Book, month: str) -> str | None:
    """The earlier close that this closed month was built on, if its database is gone."""
    if not book.is_finished(month):
        return None
    if record := record_of(book, month):
        start = record.inputs.previous_month
    else:
        start = max((m for m in book.closed_months() if m < month), default=None)
    return start if start and start > (book.month_before(month) or "") else None


def why_not_repeatable(book: Book, month: str) -> str | None:
    """Why closing the month again would lose history or bring back purged data, if it would."""
    closed = book.closed_months()
    if month in closed[:-1] and not book.close_file(month).exists():
        if book.purge_file(month).exists():
            return "its personal data was purged"
        return "its close.duckdb was deleted"
    if start := lost_start(book, month):
        return f"it builds on {start}, whose close.duckdb is gone"
    return None


def require_replaceable(book: Book, month: str) -> None:
    restate = f"`lossbook run DIR --month {month} --restate`"
    if signed := signature_in_force(book, month):
        raise LossbookError(
            f"{month} is locked: it was {described(signed)}.\nTo replace it and keep the signed "
            f"figures, use {restate}."
        )
    if reason := why_not_repeatable(book, month):
        raise LossbookError(
            f"{month} is kept as it was published: {reason}.\nSend corrections with a later month, "
            "or restore that file from a backup. To replace the month from today's settings and "
            f"the closes that are left, use {restate}."
        )
