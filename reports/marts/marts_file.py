"""Reading `marts.duckdb`, even while another program has it open."""

import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from lossbook.book import Book
from lossbook.book.files import InUseError
from lossbook.close.damage import naming_damage
from lossbook.close.database import Connection, connect
from lossbook.core.errors import LossbookError
from reports.marts.migrations import format_of


def copy_marts(book: Book, target: Path) -> None:
    """Copy the marts to `target`, again if they were written to meanwhile. Tries three times."""
    for _ in range(3):
        before = book.marts_file.stat().st_mtime_ns
        try:
            with book.marts_file.open("rb"):
                pass
        except PermissionError:
            break
        shutil.copyfile(book.marts_file, target)
        if book.marts_file.stat().st_mtime_ns == before:
            return
    raise InUseError(book.marts_file)


@contextmanager
def readable_marts(book: Book) -> Iterator[Path]:
    """The path of the marts, or of a temporary copy if a read-write connection has them locked."""
    if not book.marts_file.exists():
        remedy = (
            "Restore them with `lossbook publish`."
            if book.closed_months()
            else "Close a month with `lossbook run`."
        )
        raise LossbookError(f"{book.root} has no marts.\n{remedy}")
    try:
        with naming_damaged_marts(book):
            connection = connect(book.marts_file, read_only=True)
    except (InUseError, duckdb.ConnectionException):  # by another process, or by this one
        with TemporaryDirectory() as folder:
            copy = Path(folder) / book.marts_file.name
            copy_marts(book, copy)
            yield copy
    else:
        with naming_damaged_marts(book), connection:
            yield book.marts_file


@contextmanager
def read_marts(book: Book) -> Iterator[Connection]:
    with readable_marts(book) as path, connect(path, read_only=True) as db:
        format_of(db, book)
        yield db


def published_closes(book: Book) -> dict[str, datetime] | None:
    """When each month in the marts was closed; None if another program's lock prevents reading."""
    if not book.marts_file.exists():
        return {}
    try:
        with read_marts(book) as db:
            return dict(db.execute("SELECT close_month, published_at FROM closes").fetchall())
    except InUseError:
        return None


def damaged_marts_message(book: Book) -> str:
    return f"{book.marts_file} is damaged.\nRestore it from its copies with `lossbook publish`."


def naming_damaged_marts(book: Book) -> AbstractContextManager[None]:
    return naming_damage(book.marts_file, lambda: damaged_marts_message(book))
