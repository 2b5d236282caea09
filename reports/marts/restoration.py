"""Making `marts.duckdb` and its Parquet copies whole again, from whatever copies exist."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby
from pathlib import Path

import pyarrow as pa

from lossbook.book import Book
from lossbook.book.access import private_folder
from lossbook.book.files import InUseError, drafting, link
from lossbook.book.records import now, record_of
from lossbook.close.damage import is_damaged
from lossbook.close.database import Connection, connect, identifier, literal
from lossbook.core.messages import listed
from reports.catalogue import marts
from reports.marts import migrations
from reports.marts.copies import Copy, Tables, copies_of, months_in_damaged_marts
from reports.marts.draft import new_marts, publication_lock
from reports.marts.marts_file import read_marts
from reports.marts.parquet import (
    Changes,
    faulty_parquet,
    marts_with_rows,
    parquet_months,
    published_row,
)
from reports.marts.signatures import publish_signatures, signatures

#: Which close of a month is held, and whether it shows as signed. The later one is the greater.
_Version = tuple[datetime, bool]
_UNKNOWN = datetime.min


@dataclass
class Faults:
    """What the marts and their Parquet copies lack."""

    marts_are_damaged: bool = False
    #: The months that `marts.duckdb` lacks, or holds an earlier close of, with their other copies.
    in_marts: dict[str, list[Copy]] = field(default_factory=dict)
    #: By month, the Parquet files to write again from `marts.duckdb`.
    in_parquet: dict[str, list[str]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.marts_are_damaged or self.in_marts or self.in_parquet)


def find_faults(book: Book, verify: Collection[str] = ()) -> Faults:
    """With months to `verify`, all of `marts.duckdb` and their Parquet files is read."""
    exists = book.marts_file.exists()
    faults = Faults(exists and is_damaged(book.marts_file, thorough=bool(verify)))
    try:
        held, filled = _contents(book) if exists and not faults.marts_are_damaged else ({}, set())
    except InUseError:
        return faults
    in_parquet = parquet_months(book)
    months = {*held, *in_parquet, *book.closed_months()}
    months.update(months_in_damaged_marts(book) if faults.marts_are_damaged else ())
    compared = {*verify, *sorted(months)[-2:]}
    for month in sorted(months):
        row, own = published_row(book, month), held.get(month)
        parquet = (row["published_at"], row["signed_off_at"] is not None) if row else None
        is_whole = parquet == own and not _lacks_tables(book, month, filled)
        if own and is_whole and month not in compared and _is_as_recorded(book, month, own[0]):
            copies = []
        else:
            copies = list(copies_of(book, month, of_damaged_marts=faults.marts_are_damaged))
            copies = copies if month in in_parquet else copies[1:]
        versions = [(copy.closed_at or _UNKNOWN, False) for copy in copies]
        is_behind = own is None or max([*versions, parquet or own]) > own
        if copies and (is_behind or (parquet == own and not is_whole)):
            faults.in_marts[month] = copies
        elif own and (faulty := faulty_parquet(book, month, thorough=month in verify)):
            faults.in_parquet[month] = faulty if parquet == own else list(marts())
        elif own and parquet != own:
            faults.in_parquet[month] = list(marts())
    return faults


def restore_marts(book: Book, verify: Collection[str] = ()) -> list[str]:
    """Restore what `find_faults` finds, and say what was done. Nothing is removed."""
    if not find_faults(book, verify):
        return []
    with publication_lock(book):
        with drafting(book.parquet_folder):  # puts the folder back after a kill in mid-swap
            faults = find_faults(book, verify)
        return _restore(book, faults) if faults else []


def _restore(book: Book, faults: Faults) -> list[str]:
    notes: list[str] = []

    def change(new: Connection) -> Changes:
        for month, copies in faults.in_marts.items():
            notes.append(_restore_month(new, book, month, copies))
        return dict.fromkeys(faults.in_marts, marts()) | faults.in_parquet

    with connect() as db, new_marts(book, db, change, afresh=faults.marts_are_damaged):
        if faults.marts_are_damaged:
            kept = _set_aside(book, book.marts_file)
            notes.insert(0, f"{book.marts_file} was damaged, and is set aside as {kept}.")
    if faults.in_parquet:
        notes.append(f"Wrote the Parquet files of {listed(list(faults.in_parquet))} again.")
    return notes


def _contents(book: Book) -> tuple[dict[str, _Version], set[tuple[str, str]]]:
    """The version of each month in the marts, and each mart and month that has rows."""
    with read_marts(book) as db:
        closes = db.execute("SELECT close_month, published_at, signed_off_at NOT NULL FROM closes")
        versions = {month: (made, is_signed) for month, made, is_signed in closes.fetchall()}
        there = marts().keys() & {name for (name,) in db.execute("SHOW TABLES").fetchall()}
        months = (f"SELECT DISTINCT {literal(n)}, close_month FROM {identifier(n)}" for n in there)
        return versions, set(db.execute(" UNION ALL ".join(months)).fetchall())


def _is_as_recorded(book: Book, month: str, closed_at: datetime) -> bool:
    """Whether the month's record names that close, and no signature may be of a later one.

    Its database is then not opened, which would slow every command a little for each month closed.
    """
    record = record_of(book, month)
    signed = (signature.closed_at for signature in signatures(book, month))
    return bool(record and record.closed_at == closed_at) and all(
        made is not None and made <= closed_at for made in signed
    )


def _lacks_tables(book: Book, month: str, filled: set[tuple[str, str]]) -> bool:
    """Whether the Parquet files have a table that the marts lack, such as a later study."""
    return any((name, month) not in filled for name in marts_with_rows(book, month) or ())


def _restore_month(new: Connection, book: Book, month: str, copies: list[Copy]) -> str:
    closed_at, tables, places = _latest_close(copies)
    if not tables:
        return f"{month} cannot be restored: every copy is damaged. Restore it from a backup."
    had_rows = marts_with_rows(book, month)
    lost = [
        name
        for name in faulty_parquet(book, month, thorough=True)
        if (name not in tables if had_rows is None else name in had_rows and not tables.get(name))
        and name != "signed_ratios"
    ]
    if not tables.get("closes"):
        known = {"published_at": closed_at, "format_version": migrations.FORMAT_VERSION}
        tables["closes"] = pa.Table.from_pylist([known])
    held = new.execute("SELECT published_at FROM closes WHERE close_month = ?", [month]).fetchall()
    for name in marts():
        if tables.get(name) or (name != "signed_ratios" and held != [(closed_at,)]):
            new.execute(f"DELETE FROM {identifier(name)} WHERE close_month = ?", [month])
        if tables.get(name):
            _insert(new, name, month, tables[name])
    publish_signatures(new, book, month)

    note = f"Restored the marts of {month} from {' and '.join(places)}."
    record = record_of(book, month)
    if record and record.closed_at > closed_at and not book.close_file(month).exists():
        note += " No copy is left of its later close."
    if lost:
        for path in filter(Path.exists, (book.parquet_file(name, month) for name in lost)):
            _set_aside(book, path)
        loss = f"No copy is left of {listed(lost)}, so {month} has no rows there."
        finding = {"extract": "marts", "rule": "marts_lost", "severity": "warning", "message": loss}
        _insert(
            new, "quality_findings", month, pa.Table.from_pylist([finding | {"step": "restore"}])
        )
        note += f" {loss}"
    return note


def _latest_close(copies: list[Copy]) -> tuple[datetime, Tables, list[str]]:
    """The latest close that can be read: when it was made, its tables, and where they came from.

    Tables of two closes are never mixed.
    """

    def made(copy: Copy) -> datetime:
        return copy.closed_at or _UNKNOWN

    for closed_at, same_close in groupby(sorted(copies, key=made, reverse=True), made):
        tables: Tables = {}
        places = []
        for copy in same_close:
            if tables.keys() >= marts().keys() or (tables and closed_at == _UNKNOWN):
                break
            if more := {name: rows for name, rows in copy.read().items() if name not in tables}:
                tables |= more
                places.append(copy.place)
        if tables:
            return closed_at, tables, list(dict.fromkeys(places))
    return _UNKNOWN, {}, []


def _insert(new: Connection, name: str, month: str, rows: pa.Table) -> None:
    declared = [c.name for c in marts()[name].columns[1:] if c.name in rows.column_names]
    new.register("restored_rows", rows.select(declared))
    new.execute(
        f"INSERT INTO {identifier(name)} BY NAME SELECT ? AS close_month, * FROM restored_rows",
        [month],
    )
    new.unregister("restored_rows")


def _set_aside(book: Book, path: Path) -> Path:
    """Keep a damaged file that is about to be replaced: someone may yet read part of it."""
    name = "-".join(path.relative_to(book.root).parts)
    kept = private_folder(book.closes_folder / "damaged") / f"{now():%Y%m%d-%H%M%S.%f}-{name}"
    link(path, kept)
    return kept
