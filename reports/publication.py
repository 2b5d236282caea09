"""Publishing a close: a new `marts.duckdb` is built aside, then renamed into place.

DuckDB lets a reader block a writer, so the published file is never opened for writing.
"""

import hashlib
import shutil
from datetime import UTC, datetime

import pandas as pd
from filelock import FileLock

import lossbook
from lossbook.close import Close
from lossbook.database import identifier, literal
from reports.catalogue import Mart, marts

FORMAT_VERSION = 1
#: Analysts have older clients than the DuckDB that writes the file.
STORAGE_VERSION = "v1.2.0"


def publish(close: Close) -> None:
    """Replace the close's month in the marts and their Parquet copies."""
    book = close.book
    _describe(close)
    with FileLock(book.root / "closes" / "publication.lock"):
        draft = book.root / "closes" / "marts.draft.duckdb"
        draft.unlink(missing_ok=True)
        if book.marts_file.exists():
            shutil.copyfile(book.marts_file, draft)
        close.db.execute(f"ATTACH {literal(draft)} AS marts (STORAGE_VERSION '{STORAGE_VERSION}')")
        try:
            for mart in marts().values():
                _replace_month(close, mart)
        finally:
            close.db.execute("DETACH marts")
        draft.replace(book.marts_file)
    book.finished_marker(close.month).touch()


def _describe(close: Close) -> None:
    settings = close.settings.model_dump_json(by_alias=True)
    row = {
        "published_at": datetime.now(UTC).replace(tzinfo=None),
        "version": lossbook.__version__,
        "format_version": FORMAT_VERSION,
        "inputs_hash": close.value(
            "SELECT sha256(string_agg(file || ' ' || sha256, ' ' ORDER BY file)) FROM input_files"
        ),
        "settings_hash": hashlib.sha256(settings.encode()).hexdigest(),
        "currency": close.settings.currency,
        "profitable_below": close.settings.thresholds.profitable,
        "unacceptable_above": close.settings.thresholds.unacceptable,
        "settings": settings,
    }
    close.write("closes", pd.DataFrame([row]))


def _replace_month(close: Close, mart: Mart) -> None:
    table = f"marts.{identifier(mart.name)}"
    columns = ", ".join(f"{identifier(c.name)} {c.type}" for c in mart.columns)
    close.db.execute(f"CREATE TABLE IF NOT EXISTS {table} ({columns})")
    close.db.execute(f"COMMENT ON TABLE {table} IS {literal(mart.comment)}")
    for c in mart.columns:
        close.db.execute(f"COMMENT ON COLUMN {table}.{identifier(c.name)} IS {literal(c.comment)}")
    close.execute(f"DELETE FROM {table} WHERE close_month = $close_month")
    if close.has(mart.name):
        own = ", ".join(identifier(c.name) for c in mart.columns[1:])
        close.execute(
            f"INSERT INTO {table} SELECT $close_month, {own} FROM {identifier(mart.name)}"
        )

    copy = close.book.parquet_folder / mart.name / f"{close.month}.parquet"
    copy.parent.mkdir(parents=True, exist_ok=True)
    draft = close.book.root / "closes" / "draft.parquet"
    close.execute(f"COPY (FROM {table} WHERE close_month = $close_month) TO {literal(draft)}")
    draft.replace(copy)
