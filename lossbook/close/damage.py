"""Telling that a database is damaged, and saying what to do about it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from lossbook.book import Book
from lossbook.book.files import InUseError
from lossbook.close.database import connect, identifier
from lossbook.core.errors import LossbookError

#: A DuckDB file is three headers of 4 KiB, then whole blocks.
_HEADER_BYTES = 3 * 4096


def is_damaged(path: Path, *, thorough: bool = False) -> bool:
    """Whether a database does not open, or is cut short.

    With `thorough` every table is read, which makes DuckDB verify the checksum of each block.
    """
    try:
        with connect(path, read_only=True) as db:
            [(block, used)] = db.execute(
                "SELECT block_size, used_blocks FROM pragma_database_size() "
                "WHERE database_name = current_database()"
            ).fetchall()
            blocks, rest = divmod(path.stat().st_size - _HEADER_BYTES, block)
            tables = "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'main'"
            for (table,) in db.execute(tables).fetchall() if thorough else []:
                db.execute(f"SELECT max(hash(*COLUMNS(*))) FROM {identifier(table)}").fetchall()
            return bool(rest or blocks < used)
    except (InUseError, duckdb.ConnectionException, duckdb.OutOfMemoryException):
        return False  # nothing can be told just now
    except duckdb.Error:
        return True


@contextmanager
def naming_damage(path: Path, message: str) -> Iterator[None]:
    """Raise `message` in place of an error of DuckDB's, if `path` turns out to be damaged."""
    try:
        yield
    except duckdb.Error:
        if path.exists() and is_damaged(path, thorough=True):
            raise LossbookError(message) from None
        raise


def lost_close_message(book: Book, month: str) -> str:
    """What to do about a month whose `close.duckdb` is damaged or missing."""
    path = book.close_file(month)
    fault = f"{path} is {'damaged' if path.exists() else 'missing'}."
    again = f"close the month again with `lossbook run DIR --month {month} --force"
    if not any(book.signed_folder(month).glob("[0-9]*")):
        return f"{fault}\nRestore it from a backup, or {again}`. Add --restate if it is signed."
    return (
        f"{fault}\n`lossbook publish` restores it if its signed copy is sound. Otherwise restore "
        f"it from a backup, or {again} --restate`."
    )
