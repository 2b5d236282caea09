"""Changing the marts: on a draft, which then replaces `marts.duckdb` and its Parquet copies.

DuckDB lets a reader block a writer, so the published file is never opened for writing. All that
needs space on the disk comes before the first rename.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb
from filelock import FileLock

from lossbook.book import Book
from lossbook.book.access import copy_access, make_folder_like, restrict
from lossbook.book.files import drafting, remove, replace
from lossbook.close.database import Connection, attach, discard
from reports.marts import migrations
from reports.marts.latest import refresh_latest
from reports.marts.marts_file import copy_marts, naming_damaged_marts
from reports.marts.parquet import Changes, draft_parquet
from reports.marts.spare import take_spare


def publication_lock(book: Book) -> FileLock:
    return FileLock(book.closes_folder / "publication.lock")


@contextmanager
def new_marts(
    book: Book, db: Connection, change: Callable[[Connection], Changes], *, afresh: bool = False
) -> Iterator[Path]:
    """Build the new marts and Parquet copies on entry, and swap them in on leaving.

    `change` is given a connection to the draft, which can read what `db` has attached. The draft
    starts as a copy of the marts or, with `afresh`, empty. The caller holds `publication_lock`.
    Yields the draft, which is complete and may be read.
    """
    with drafting(book.marts_file) as draft, drafting(book.parquet_folder) as parquet:
        discard(draft)
        try:
            with naming_damaged_marts(book), _opened(book, db, draft, afresh) as new:
                new.execute("BEGIN")
                changes = change(new)
                new.execute("COMMIT")
                draft_parquet(new, book, parquet, changes)
                new.execute("CHECKPOINT marts")  # detaching would keep quiet about a full disk
            yield draft
            # The log of an analyst's read-write connection must not be replayed on the new file.
            remove(book.marts_file.with_name(f"{book.marts_file.name}.wal"))
            replace(draft, book.marts_file)
            make_folder_like(book.parquet_folder, book.marts_file)
            replace(parquet, book.parquet_folder)
        finally:
            discard(draft)


@contextmanager
def _opened(book: Book, db: Connection, draft: Path, afresh: bool) -> Iterator[Connection]:
    """The draft, in today's format, and from the start no more open to others than the marts."""
    options = f"TYPE duckdb, STORAGE_VERSION '{migrations.STORAGE_VERSION}'"
    if is_copy := book.marts_file.exists() and not afresh:
        if not take_spare(book, draft):
            copy_marts(book, draft)
    else:  # most tables are short, and each takes at least a block
        options += ", BLOCK_SIZE 16384"
    attach(db, draft, "marts", options)
    try:
        if model := next(filter(Path.exists, (book.marts_file, book.parquet_folder)), None):
            copy_access(model, draft)
        with db.cursor() as new:
            new.execute("USE marts")
            if is_copy and (found := migrations.format_of(new, book)) < migrations.FORMAT_VERSION:
                copy_marts(book, original := book.closes_folder / f"marts.format-{found}.duckdb")
                restrict(original)
                migrations.migrate(new, found)
            migrations.conform(new)
            refresh_latest(new)
            yield new
    finally:
        with suppress(duckdb.Error):  # after a full disk, it would hide the cause
            db.execute("DETACH marts")
