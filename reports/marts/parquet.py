"""The marts as Parquet: `marts/TABLE/MONTH.parquet`, so that a close adds one file a table."""

import os
import shutil
from collections.abc import Collection, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from pydantic import TypeAdapter, ValidationError

from lossbook.book import Book
from lossbook.book.files import link
from lossbook.book.records import KeptFile, sha256
from lossbook.close.database import Connection, identifier, literal
from lossbook.core.months import MONTH_PATTERN
from reports.catalogue import marts
from reports.marts import migrations

#: By month, the marts whose rows have changed.
Changes = Mapping[str, Collection[str]]

#: Holds a hash of the marts' format and columns, to tell whether existing files are current.
_LAYOUT_FILE = ".layout"
#: Has a file for each month, with the size, hash and rows of each mart's: Parquet has no checksum.
_DIGESTS_FOLDER = ".digests"


class _MartFile(KeptFile):
    rows: int


_DIGESTS = TypeAdapter(dict[str, _MartFile])


def draft_parquet(db: Connection, book: Book, draft: Path, changes: Changes) -> None:
    """Fill `draft` from the marts open as `db`. Other files are linked: none is left out."""
    current, layout = book.parquet_folder, _layout()
    if current.is_dir():
        shutil.copytree(current, draft, copy_function=link)
    layout_file = draft / _LAYOUT_FILE
    is_current = layout_file.is_file() and layout_file.read_bytes() == layout
    for (month,) in db.execute("SELECT close_month FROM closes").fetchall():
        if is_current and month not in changes:
            continue
        digests = dict(_digests(book, month))
        for name in marts():
            path = draft / name / f"{month}.parquet"
            if not is_current or name in changes[month] or not path.exists():
                rows = _write_mart(db, name, month, path)
            elif name in digests:
                continue
            else:
                count = f"SELECT count(*) FROM {identifier(name)} WHERE close_month = ?"
                [(rows,)] = db.execute(count, [month]).fetchall()
            digests[name] = _MartFile(**dict(KeptFile.of(path)), rows=rows)
        _unlinked(draft / _DIGESTS_FOLDER / f"{month}.json").write_bytes(
            _DIGESTS.dump_json(digests)
        )
    _unlinked(layout_file).write_bytes(layout)


def parquet_months(book: Book) -> set[str]:
    """The months that have a file of any mart."""
    folders = filter(Path.is_dir, (book.parquet_folder / name for name in marts()))
    names = {name for folder in folders for name in os.listdir(folder)}  # noqa: PTH208
    stems = {name.removesuffix(".parquet") for name in names if name.endswith(".parquet")}
    return set(filter(MONTH_PATTERN.fullmatch, stems))


def faulty_parquet(book: Book, month: str, *, thorough: bool = False) -> list[str]:
    """The marts whose file of the month is missing or damaged.

    Without `thorough`, only sizes are compared. Files written before hashes were kept have
    their footer looked at or, with `thorough`, are read.
    """
    if digests := _digests(book, month):
        return [
            name
            for name, kept in digests.items()
            if not kept.matches(book.parquet_file(name, month), thorough=thorough)
        ]
    there = [name for name in marts() if name == "closes" or (book.parquet_folder / name).is_dir()]
    is_sound = read_parquet if thorough else _has_footer
    return [name for name in there if is_sound(book.parquet_file(name, month)) in (None, False)]


def marts_with_rows(book: Book, month: str) -> set[str] | None:
    """Those whose Parquet file of the month was written with rows. None if that is not recorded."""
    digests = _digests(book, month)
    return {name for name, kept in digests.items() if kept.rows} if digests else None


def read_parquet(path: Path) -> pa.Table | None:
    """None if the file is missing, or is not Parquet any more."""
    try:
        return pq.ParquetFile(pa.BufferReader(path.read_bytes())).read(use_threads=False)
    except PermissionError:
        raise
    except (OSError, ValueError, pa.ArrowException):
        return None


def sound_table(book: Book, mart: str, month: str) -> pa.Table | None:
    """The month's Parquet copy of a mart, or None if it is missing or damaged."""
    path, kept = book.parquet_file(mart, month), _digests(book, month).get(mart)
    return read_parquet(path) if kept is None or kept.matches(path) else None


def published_row(book: Book, month: str) -> dict[str, Any] | None:
    """The month's row of `closes`, from its Parquet copy."""
    table = sound_table(book, "closes", month)
    return table.to_pylist()[0] if table else None


def _write_mart(db: Connection, name: str, month: str, path: Path) -> int:
    """Gives the number of rows."""
    columns = ", ".join(identifier(column.name) for column in marts()[name].columns)
    [(rows,)] = db.execute(
        f"COPY (SELECT {columns} FROM {identifier(name)} WHERE close_month = {literal(month)}) "
        f"TO {literal(_unlinked(path))} (FORMAT parquet)"
    ).fetchall()
    return int(rows)


def _unlinked(path: Path) -> Path:
    """Ready to be written: until then it is a hard link to the published file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    return path


def _digests(book: Book, month: str) -> Mapping[str, _MartFile]:
    try:
        return _parsed((book.parquet_folder / _DIGESTS_FOLDER / f"{month}.json").read_bytes())
    except (FileNotFoundError, ValidationError):
        return {}


@lru_cache(maxsize=4)
def _parsed(digests: bytes) -> Mapping[str, _MartFile]:
    """Looking over a month asks for them several times."""
    return _DIGESTS.validate_json(digests)


def _has_footer(path: Path) -> bool:
    if not path.is_file() or path.stat().st_size < 12:
        return False
    with path.open("rb") as file:
        file.seek(-4, os.SEEK_END)
        return file.read() == b"PAR1"


def _layout() -> bytes:
    columns = [(m.name, c.name, c.type) for m in marts().values() for c in m.columns]
    return sha256(f"{migrations.FORMAT_VERSION} {columns}").encode()
