"""The marts as Parquet: `marts/TABLE/MONTH.parquet`, so that a close adds one file a table."""

import os
import shutil
from collections.abc import Collection
from pathlib import Path

from lossbook.book import Book
from lossbook.book.files import link
from lossbook.book.records import sha256
from lossbook.close.database import Connection, identifier, literal
from lossbook.core.months import MONTH_PATTERN
from reports.catalogue import marts
from reports.marts import migrations

#: Holds a hash of the marts' format and columns, to tell whether existing files are current.
_LAYOUT_FILE = ".layout"


def draft_parquet(
    db: Connection, book: Book, draft: Path, month: str, changed: Collection[str]
) -> None:
    """Fill `draft` from the marts open as `db`. Files that have not changed are only linked."""
    current, layout = book.parquet_folder, _layout()
    kept = (current / _LAYOUT_FILE).is_file() and (current / _LAYOUT_FILE).read_bytes() == layout
    months = {m for (m,) in db.execute("SELECT close_month FROM closes").fetchall()}

    def outdated(folder: str, names: list[str]) -> list[str]:
        table = Path(folder).name
        return [
            name
            for name in names
            if name == _LAYOUT_FILE
            or (name == f"{month}.parquet" and table in changed)
            or (_is_month_file(name) and not (kept and name.removesuffix(".parquet") in months))
        ]

    if current.is_dir():
        shutil.copytree(
            current, draft, ignore=outdated, copy_function=lambda a, b: link(Path(a), Path(b))
        )
    for mart in marts().values():
        folder = draft / mart.name
        folder.mkdir(parents=True, exist_ok=True)
        there = set(os.listdir(folder))  # noqa: PTH208
        columns = ", ".join(identifier(column.name) for column in mart.columns)
        for missing in (m for m in months if f"{m}.parquet" not in there):
            db.execute(
                f"COPY (SELECT {columns} FROM {identifier(mart.name)} WHERE close_month = "
                f"{literal(missing)}) TO {literal(folder / f'{missing}.parquet')} (FORMAT parquet)"
            )
    (draft / _LAYOUT_FILE).write_bytes(layout)


def has_parquet(book: Book, month: str) -> bool:
    return (book.parquet_folder / "closes" / f"{month}.parquet").exists()


def _is_month_file(name: str) -> bool:
    return name.endswith(".parquet") and bool(
        MONTH_PATTERN.fullmatch(name.removesuffix(".parquet"))
    )


def _layout() -> bytes:
    columns = [(m.name, c.name, c.type) for m in marts().values() for c in m.columns]
    return sha256(f"{migrations.FORMAT_VERSION} {columns}").encode()
