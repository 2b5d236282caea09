"""Opening a month's working database, to work on it or to read a finished close."""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from lossbook.book import Book
from lossbook.close import Close
from lossbook.database import connect
from lossbook.errors import LossbookError
from lossbook.settings import Settings, load_settings


@contextmanager
def open_close(book: Book, month: str) -> Iterator[Close]:
    """The month's close, for writing, with today's `book.yaml`."""
    settings = load_settings(book)
    book.close_folder(month).mkdir(parents=True, exist_ok=True, mode=0o700)
    with _locked(book, month), connect(book.close_file(month)) as db:
        book.finished_marker(month).unlink(missing_ok=True)
        db.execute(
            "CREATE OR REPLACE TABLE settings AS SELECT ? AS json",
            [settings.model_dump_json(by_alias=True, exclude_unset=True)],
        )
        yield Close(book, month, settings, db)


@contextmanager
def read_close(book: Book, month: str | None = None) -> Iterator[Close]:
    """A finished close, by default the latest: read-only, with the settings that it used."""
    finished = book.finished_months()
    if not finished or (month is not None and month not in finished):
        flag = f" --month {month}" if month else ""
        raise LossbookError(
            f"{book.root} has no finished close{f' of {month}' if month else ''}.\n"
            f"Close it first, with `lossbook run DIR{flag}`."
        )
    month = month or finished[-1]
    with _locked(book, month), connect(book.close_file(month), read_only=True) as db:
        [(stored,)] = db.execute("SELECT json FROM settings").fetchall()
        yield Close(book, month, Settings.model_validate_json(stored), db)


@contextmanager
def _locked(book: Book, month: str) -> Iterator[None]:
    lock = FileLock(book.close_folder(month) / "lock", blocking=False)
    try:
        lock.acquire()
    except Timeout:
        raise LossbookError(
            f"Another process is working on {month} of {book.root}.\nWait for it to end."
        ) from None
    try:
        yield
    finally:
        lock.release()
