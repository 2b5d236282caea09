"""The places that hold a month's published tables, and reading what is sound in each."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

import duckdb
import pyarrow as pa

from lossbook.book import Book, formats
from lossbook.book.records import Signature, record_of
from lossbook.close.damage import made_at
from lossbook.close.database import connect, identifier
from lossbook.close.migrations import in_current_format
from lossbook.close.opening import has_sound_additions
from reports.catalogue import marts
from reports.marts import migrations
from reports.marts.parquet import published_row, sound_table
from reports.marts.signatures import SIGNED_DATABASE, signatures, signed_copy, signed_table

#: By mart, one month's rows.
Tables = dict[str, pa.Table]


@dataclass(frozen=True)
class Copy:
    """One close of a month, as one place holds it."""

    place: str
    #: None if the place no longer says which close it holds.
    closed_at: datetime | None
    read: Callable[[], Tables]


def copies_of(book: Book, month: str, *, of_damaged_marts: bool = False) -> Iterator[Copy]:
    """Those outside a sound `marts.duckdb`, the most complete first."""
    record, row = record_of(book, month), published_row(book, month)
    recorded = record.closed_at if record and record.published else None
    from_parquet = partial(_published, book, partial(sound_table, book, month=month))
    yield Copy("its Parquet files", row["published_at"] if row else recorded, from_parquet)
    if of_damaged_marts:
        of_month = partial(_tables_in, book.marts_file, month=month)
        if closes := of_month(["closes"]).get("closes"):
            from_marts = partial(_published, book, lambda name: of_month([name]).get(name))
            yield Copy("the damaged marts", closes["published_at"][0].as_py(), from_marts)
    if recorded and book.close_file(month).exists():
        path = book.close_file(month)
        yield Copy(
            "its close.duckdb", made_at(path) or recorded, partial(_with_studies, book, month)
        )
    for signature in signatures(book, month):
        if (folder := signed_copy(book, month, signature)).is_dir():
            closed_at = _close_signed(book, month, signature)
            place = f"its signed revision {signature.revision}"
            from_signed = partial(_published, book, partial(signed_table, book, month, signature))
            yield Copy(place, closed_at, from_signed)
            if (folder / SIGNED_DATABASE).exists():
                yield Copy(place, closed_at, partial(_from_close, book, folder / SIGNED_DATABASE))


def months_in_damaged_marts(book: Book) -> list[str]:
    closes = _tables_in(book.marts_file, ["closes"]).get("closes")
    return closes["close_month"].to_pylist() if closes else []


def unpublished_studies(book: Book, month: str) -> list[str]:
    """The tables that have rows in `additions.duckdb`, and none in the Parquet files."""
    added = {name for name, rows in _additions(book, month).items() if rows} - {"quality_findings"}
    return sorted(
        name for name in added if (rows := sound_table(book, name, month)) is not None and not rows
    )


def _close_signed(book: Book, month: str, signature: Signature) -> datetime | None:
    if signature.closed_at:
        return signature.closed_at
    closes = signed_table(book, month, signature, "closes")
    return closes["published_at"][0].as_py() if closes else None


def _published(book: Book, read: Callable[[str], pa.Table | None]) -> Tables:
    """The marts that `read` can give, brought to today's format."""
    tables = {name: table for name in marts() if (table := read(name)) is not None}
    if not tables.get("closes"):
        return tables
    [close] = tables["closes"].to_pylist()
    found, known = close["format_version"] or migrations.FORMAT_VERSION, migrations.FORMAT_VERSION
    formats.refuse_newer(book.parquet_folder, found, known, close["version"])
    if found == known:
        return tables
    with connect() as db:
        for name, table in tables.items():
            db.from_arrow(table).create(name)
        migrations.migrate(db, found)
        return {name: db.table(name).to_arrow_table() for name in tables}


def _from_close(book: Book, path: Path) -> Tables:
    with suppress(duckdb.Error), in_current_format(book, path) as current:
        return _tables_in(current, list(marts()), absent_is_empty=True)
    return {}


def _with_studies(book: Book, month: str) -> Tables:
    tables = _from_close(book, book.close_file(month))
    return tables | _additions(book, month) if tables else {}


def _additions(book: Book, month: str) -> Tables:
    sound = has_sound_additions(book, month)
    return _tables_in(book.additions_file(month), list(marts())) if sound else {}


def _tables_in(
    path: Path, names: list[str], month: str | None = None, *, absent_is_empty: bool = False
) -> Tables:
    """Those of the tables `names` that a database, which may be damaged, can still give."""
    tables: Tables = {}
    where, values = (" WHERE close_month = ?", [month]) if month else ("", [])
    with suppress(duckdb.Error), connect(path, read_only=True) as db:
        there = {name for (name,) in db.execute("SHOW TABLES").fetchall()}
        for name in names:
            if name in there:
                with suppress(duckdb.Error):
                    sql = f"FROM {identifier(name)}{where}"
                    tables[name] = db.sql(sql, params=values).to_arrow_table()
            elif absent_is_empty:
                tables[name] = pa.table({})
    return tables
