"""The lock that keeps two processes from working on one month."""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from lossbook.book import Book
from lossbook.book.access import private_folder
from lossbook.core.errors import LossbookError

LOCK_FILE = "lock"
#: How long to wait for the lock: `lossbook status` takes it for a moment, to test it.
_LOCK_SECONDS = 1


class BusyError(LossbookError):
    """Another process holds the month's lock."""


@contextmanager
def locked(book: Book, month: str, seconds: float = _LOCK_SECONDS) -> Iterator[None]:
    """Lock the month against other processes. The system frees the lock if its holder dies."""
    lock = FileLock(private_folder(book.close_folder(month)) / LOCK_FILE)
    try:
        lock.acquire(timeout=seconds)
    except Timeout:
        raise BusyError(
            f"Another process is working on {month} of {book.root}.\nWait for it to end."
        ) from None
    try:
        yield
    finally:
        lock.release()


def is_busy(book: Book, month: str) -> bool:
    if not book.close_folder(month).exists():
        return False
    try:
        with locked(book, month, 0.1):
            return False
    except BusyError:
        return True
