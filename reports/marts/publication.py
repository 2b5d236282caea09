"""Publishing a close. Each output is built as a draft, then renamed, under the book's lock.

DuckDB lets a reader block a writer, so the published file is never opened for writing. All that
needs space on the disk comes before the first rename, and the month's record says how far the
renames got, so that the next run can do the rest from `close.duckdb`.
"""

import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb
from filelock import FileLock

from lossbook.book import Book
from lossbook.book.files import InUseError, drafting, link, remove, replace
from lossbook.book.records import Record, now, record_of, update_record
from lossbook.close import Close
from lossbook.close.database import attach, discard, identifier
from lossbook.close.opening import finish
from lossbook.core.errors import LossbookError
from reports.catalogue import Mart, marts
from reports.marts import migrations
from reports.marts.marts_file import copy_marts, explaining_corruption, readable_marts
from reports.marts.parquet import draft_parquet
from reports.marts.provenance import describe_close, require_inputs_as_read

#: Given the marts' file and a month, writes that month's reports in an empty folder.
BuildReports = Callable[[Path, str, Path], object]

EXPORTS_FOLDER = "tables"


def publish(close: Close) -> None:
    """Replace the close's month in the marts and Parquet. A draft becomes the finished close."""
    book, month = close.book, close.month
    record = record_of(book, month) if close.finished else None
    if record is None:
        record = Record(inputs=require_inputs_as_read(close), closed_at=now())
    describe_close(close, record)
    with _explaining_file_in_use(close), _new_marts(close, marts()):
        if close.finished:
            update_record(book, month, published=False)
        else:
            finish(close, record)
    update_record(book, month, published=True)


def publish_tables(close: Close, tables: Collection[str]) -> None:
    """Replace some tables of a month that is published already."""
    record = record_of(close.book, close.month)
    if not (record and record.published and close.book.marts_file.exists()):
        publish(close)
        return
    with _explaining_file_in_use(close), _new_marts(close, tables):
        update_record(close.book, close.month, published=False)
    update_record(close.book, close.month, published=True)


def publish_reports(close: Close, build: BuildReports) -> None:
    """Replace the month's reports. Other files that users put in the folder are kept."""
    book, folder = close.book, close.book.reports_folder(close.month)
    folder.parent.mkdir(exist_ok=True)
    update_record(book, close.month, reported=False)
    with _explaining_file_in_use(close), _publication_lock(book), drafting(folder) as draft:
        draft.mkdir()
        with readable_marts(book) as marts_file:
            build(marts_file, close.month, draft)
        if close.has("exports"):
            for name, content in close.execute("SELECT name, content FROM exports").fetchall():
                (draft / EXPORTS_FOLDER).mkdir(exist_ok=True)
                (draft / EXPORTS_FOLDER / name).write_bytes(content.encode())
        for other in folder.glob("*"):
            if other.name != EXPORTS_FOLDER and not (draft / other.name).exists():
                (shutil.copytree if other.is_dir() else link)(other, draft / other.name)
        replace(draft, folder)
    update_record(book, close.month, reported=True)


def _publication_lock(book: Book) -> FileLock:
    return FileLock(book.root / "closes" / "publication.lock")


@contextmanager
def _explaining_file_in_use(close: Close) -> Iterator[None]:
    """If an output is open in another program, add that the close is kept, ready to publish."""
    try:
        yield
    except InUseError as error:
        raise LossbookError(
            f"{error}\nThe close of {close.month} is kept, ready to publish: "
            "`lossbook run` will not calculate it again."
        ) from None


@contextmanager
def _new_marts(close: Close, tables: Collection[str]) -> Iterator[None]:
    """Build the new marts and Parquet copies on entry, and swap them in on leaving."""
    book = close.book
    with (
        _publication_lock(book),
        drafting(book.marts_file) as draft,
        drafting(book.parquet_folder) as parquet,
    ):
        discard(draft)
        try:
            _fill(close, tables, draft, parquet)
            yield
            # The log of an analyst's read-write connection must not be replayed on the new file.
            remove(book.marts_file.with_name(f"{book.marts_file.name}.wal"))
            replace(draft, book.marts_file)
            replace(parquet, book.parquet_folder)
        finally:
            discard(draft)


def _fill(close: Close, tables: Collection[str], draft: Path, parquet: Path) -> None:
    book, db = close.book, close.db
    if exists := book.marts_file.exists():
        copy_marts(book, draft)
    sources = _sources(close)
    options = f"TYPE duckdb, STORAGE_VERSION '{migrations.STORAGE_VERSION}'"
    if exists:
        with explaining_corruption(book):
            attach(db, draft, "marts", options)
    else:  # most tables are short, and each takes at least a block
        attach(db, draft, "marts", f"{options}, BLOCK_SIZE 16384")
    try:
        with db.cursor() as new:
            new.execute("USE marts")
            if exists and (found := migrations.format_of(new, book)) < migrations.FORMAT_VERSION:
                copy_marts(book, book.root / "closes" / f"marts.format-{found}.duckdb")
                migrations.migrate(new, found)
            migrations.conform(new)
            new.execute("BEGIN")
            for name in tables:
                new.execute(f"DELETE FROM {identifier(name)} WHERE close_month = ?", [close.month])
                if name in sources:
                    new.execute(_insertion(marts()[name], *sources[name]), [close.month])
            new.execute("COMMIT")
            draft_parquet(new, book, parquet, close.month, tables)
            new.execute("CHECKPOINT marts")  # detaching would keep quiet about a full disk
    finally:
        with suppress(duckdb.Error):  # after a full disk, it would hide the cause
            db.execute("DETACH marts")


def _sources(close: Close) -> dict[str, tuple[str, list[str]]]:
    """For each table of the close, its database and its columns.

    A table added to a finished close takes precedence over the stored one of the same name.
    """
    found = close.execute(
        "SELECT table_name, database_name, list(column_name) FROM duckdb_columns() "
        "WHERE database_name IN (current_database(), 'closed') GROUP BY table_name, database_name "
        "ORDER BY database_name = current_database()"
    )
    return {table: (database, columns) for table, database, columns in found.fetchall()}


def _insertion(mart: Mart, database: str, columns: list[str]) -> str:
    """Only declared columns are copied. A close made by an older Lossbook may lack some."""
    own = [c.name for c in mart.columns[1:] if c.name in columns or database != "closed"]
    table = identifier(mart.name)
    return (
        f"INSERT INTO {table} BY NAME SELECT ? AS close_month, {', '.join(map(identifier, own))} "
        f"FROM {identifier(database)}.main.{table}"
    )
