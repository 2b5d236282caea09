"""Telling that a database is damaged, and saying what to do about it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import cast

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from lossbook.book import Book
from lossbook.book.files import InUseError
from lossbook.book.records import record_of
from lossbook.close.database import connect, identifier
from lossbook.close.fingerprint import stamp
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


def made_at(path: Path) -> datetime | None:
    """When the close in a database was finished. None if it does not say, or cannot be read."""
    with suppress(duckdb.Error, InUseError, ValueError, OSError):
        return _made_at(path, path.stat().st_ino, stamp(path))
    return None


@lru_cache(maxsize=64)
def _made_at(path: Path, *_version: object) -> datetime:
    """A command asks many times, and starting DuckDB takes longer than the rest."""
    with connect(path, read_only=True) as db:
        [(closed_at,)] = db.execute("SELECT published_at FROM closes").fetchall()
        return cast(datetime, closed_at)


def is_superseded(book: Book, month: str) -> bool:
    """Whether `close.duckdb` is older than the month's latest close, as a backup of it may be."""
    known = [record.closed_at] if (record := record_of(book, month)) else []
    with suppress(OSError, ValueError, KeyError, pa.ArrowException):
        row = pq.ParquetFile(pa.BufferReader(book.parquet_file("closes", month).read_bytes()))
        known += filter(None, row.read(["published_at"])["published_at"].to_pylist())
    own = made_at(book.close_file(month))
    return own is not None and any(own < other for other in known)


@contextmanager
def naming_damage(path: Path, message: Callable[[], str]) -> Iterator[None]:
    """Raise `message()` in place of an error of DuckDB's, if `path` turns out to be damaged."""
    try:
        yield
    except duckdb.Error:
        if path.exists() and is_damaged(path, thorough=True):
            raise LossbookError(message()) from None
        raise


def lost_close_message(book: Book, month: str) -> str:
    """What to do about a month whose `close.duckdb` is damaged, missing or superseded."""
    path = book.close_file(month)
    fault = f"{path} is {'damaged' if path.exists() else 'missing'}."
    if path.exists() and is_superseded(book, month):
        fault = f"{path} is older than the close of {month} that replaced it."
    again = f"close the month again with `lossbook run DIR --month {month} --force"
    if not any(book.signed_folder(month).glob("[0-9]*")):
        return f"{fault}\nRestore it from a backup, or {again}`. Add --restate if it is signed."
    return (
        f"{fault}\n`lossbook publish` restores it if its signed copy is sound. Otherwise restore "
        f"it from a backup, or {again} --restate`."
    )
