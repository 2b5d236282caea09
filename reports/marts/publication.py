"""Publishing a close. Each output is built as a draft, then renamed, under the book's lock.

The month's record says how far the renames got, so that the next run can do the rest from
`close.duckdb`.
"""

import shutil
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from lossbook.book import Book
from lossbook.book.access import make_folder_like
from lossbook.book.files import InUseError, drafting, link, replace
from lossbook.book.records import Record, Signature, now, record_of, update_record
from lossbook.close import Close
from lossbook.close.damage import lost_close_message
from lossbook.close.database import Connection, identifier
from lossbook.close.opening import finish
from lossbook.core.errors import LossbookError
from reports.catalogue import Mart, marts
from reports.marts.draft import new_marts, publication_lock
from reports.marts.marts_file import readable_marts
from reports.marts.parquet import Changes
from reports.marts.provenance import describe_close, require_inputs_as_read
from reports.marts.signatures import publish_signature, publish_signatures, signatures

#: Given the marts' file and a month, writes that month's reports in an empty folder.
BuildReports = Callable[[Path, str, Path], object]

EXPORTS_FOLDER = "tables"
#: The marts in which each step has rows of its own.
LOGS = ("run_steps", "quality_findings")


def publish(close: Close) -> None:
    """Replace the close's month in the marts and Parquet. A draft becomes the finished close."""
    book, month = close.book, close.month
    record = record_of(book, month) if close.finished else None
    if record is None:
        revision = max((signed.revision for signed in signatures(book, month)), default=0) + 1
        record = Record(inputs=require_inputs_as_read(close), closed_at=now(), revision=revision)
    describe_close(close, record)
    with _publishing(close, partial(_replace_close, close, record)):
        if close.finished:
            update_record(book, month, published=False)
        else:
            finish(close, record)
    update_record(book, month, published=True)


@contextmanager
def publishing_signature(close: Close, record: Record, signature: Signature) -> Iterator[Path]:
    """Yield a draft of the marts that shows a new `signature`, and publish it on leaving."""

    def change(new: Connection) -> Changes:
        changes = _replace_close(close, record, new)
        publish_signature(new, close.book, close.month, signature)
        return changes

    describe_close(close, record)
    with _publishing(close, change) as draft:
        yield draft
    update_record(close.book, close.month, published=True)


def publish_tables(close: Close, tables: Collection[str]) -> None:
    """Replace some tables of a month that is published already."""
    record = record_of(close.book, close.month)
    if not (record and record.published and close.book.marts_file.exists()):
        publish(close)
        return
    with _publishing(close, partial(_replace_tables, close, tables, is_same_close=True)):
        update_record(close.book, close.month, published=False)
    update_record(close.book, close.month, published=True)


def publish_reports(close: Close, build: BuildReports) -> None:
    """Replace the month's reports, with the rate tables that the close exports."""
    stored = "SELECT name, content FROM exports"
    exports = dict(close.execute(stored).fetchall()) if close.has("exports") else {}
    with _explaining_file_in_use(close):
        replace_reports(close.book, close.month, build, exports)


def replace_reports(
    book: Book, month: str, build: BuildReports, exports: Mapping[str, str] | None = None
) -> None:
    """Other files in the folder are kept: the users', and without `exports` the rate tables."""
    folder = book.reports_folder(month)
    folder.parent.mkdir(exist_ok=True)
    update_record(book, month, reported=False)
    with publication_lock(book), drafting(folder) as draft:
        draft.mkdir()
        with readable_marts(book) as marts_file:
            build(marts_file, month, draft)
        for name, content in (exports or {}).items():
            (draft / EXPORTS_FOLDER).mkdir(exist_ok=True)
            (draft / EXPORTS_FOLDER / name).write_bytes(content.encode())
        for other in folder.glob("*"):
            is_replaced = other.name == EXPORTS_FOLDER and exports is not None
            if not is_replaced and not (draft / other.name).exists():
                (shutil.copytree if other.is_dir() else link)(other, draft / other.name)
        make_folder_like(folder, folder.parent)
        replace(draft, folder)
    update_record(book, month, reported=True)


@contextmanager
def _publishing(close: Close, change: Callable[[Connection], Changes]) -> Iterator[Path]:
    with (
        _explaining_file_in_use(close),
        publication_lock(close.book),
        new_marts(close.book, close.db, change) as draft,
    ):
        yield draft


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


def _replace_close(close: Close, record: Record, new: Connection) -> Changes:
    """Publishing the same close again leaves what it no longer has, such as a study."""
    [(published,)] = new.execute(
        "SELECT max(published_at) FROM closes WHERE close_month = ?", [close.month]
    ).fetchall()
    if close.finished and published and published > record.closed_at:
        raise LossbookError(lost_close_message(close.book, close.month))
    is_same_close = published == record.closed_at
    tables = marts().keys() & _sources(new, close) if is_same_close else set(marts())
    _replace_tables(close, tables - {"signed_ratios"}, new, is_same_close=is_same_close)
    publish_signatures(new, close.book, close.month)
    return {close.month: marts()}


def _replace_tables(
    close: Close, tables: Collection[str], new: Connection, *, is_same_close: bool
) -> Changes:
    sources = _sources(new, close)
    for name in tables:
        deletion = f"DELETE FROM {identifier(name)} WHERE close_month = ?"
        if is_same_close and name in LOGS:
            steps = (f"SELECT step FROM {identifier(sources[log][0])}.main.{log}" for log in LOGS)
            deletion += f" AND step IN ({' UNION '.join(steps)})"
        new.execute(deletion, [close.month])
        if name in sources:
            new.execute(_insertion(marts()[name], *sources[name]), [close.month])
    return {close.month: tables}


def _sources(db: Connection, close: Close) -> dict[str, tuple[str, list[str]]]:
    """For each table of the close, its database and its columns.

    A table added to a finished close takes precedence over the stored one of the same name.
    """
    found = db.execute(
        "SELECT table_name, database_name, list(column_name) FROM duckdb_columns() "
        "WHERE database_name IN ($own, 'closed') GROUP BY table_name, database_name "
        "ORDER BY database_name = $own",
        {"own": close.value("SELECT current_database()")},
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
