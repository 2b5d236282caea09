"""Read-only connections to the marts and to a close, which last for one call."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from lossbook.book import Book
from lossbook.close import Close
from lossbook.close.database import Connection, attach, connect, identifier, literal
from lossbook.close.opening import read_close
from lossbook.core.errors import LossbookError
from lossbook.core.messages import listed
from reports.catalogue import marts
from reports.marts.marts_file import readable_marts
from reports.marts.migrations import format_of


@contextmanager
def attached_marts(book: Book) -> Iterator[Connection]:
    """The marts, read-only, in a database of its own: another connection may hold an older file."""
    with readable_marts(book) as path, connect() as db:
        attach(db, path, "marts", "TYPE duckdb, READ_ONLY")
        db.execute("USE marts; SET python_enable_replacements = false")
        format_of(db, book)
        yield db


def published_month(db: Connection, book: Book, month: str | None) -> str:
    """`month`, by default the last. Raises `LossbookError` if the marts do not hold it."""
    held = db.execute("SELECT close_month FROM closes ORDER BY ALL DESC").fetchall()
    months = [str(close) for (close,) in held]
    if months and (month is None or month in months):
        return month or months[0]
    choice = f"Choose among {listed(months, 12)}, or close" if months else "Close"
    raise LossbookError(
        f"The marts of {book.root} hold no close{f' of {month}' if month else ''}.\n"
        f"{choice} it with `lossbook run`."
    )


def held_marts(db: Connection) -> list[str]:
    """Marts that an earlier release published lack the newer tables."""
    tables = db.execute("SELECT table_name FROM duckdb_tables() WHERE schema_name = 'main'")
    return sorted(marts().keys() & {name for (name,) in tables.fetchall()})


def use_views_of(db: Connection, month: str) -> None:
    """Stand views in memory before the marts, in which `latest` is `month`.

    The file's own `latest` is always the last close, and an earlier release's has none.
    """
    views = ["USE memory", "CREATE SCHEMA latest"]
    for table in map(identifier, held_marts(db)):
        rows = f"FROM marts.main.{table}"
        views.append(f"CREATE VIEW main.{table} AS {rows}")
        views.append(f"CREATE VIEW latest.{table} AS {rows} WHERE close_month = {literal(month)}")
    db.execute("; ".join(views))


@contextmanager
def own_database(book: Book, month: str, purpose: str) -> Iterator[Close]:
    """The close's own database, which holds personal data, and which a reader may not have."""
    path = book.close_file(month)
    if not os.access(path, os.R_OK):
        raise LossbookError(
            f"{purpose} needs the close's own database, {path}, which is purged, missing or "
            "private.\nOpen another month, or ask whoever runs the close."
        )
    with read_close(book, month) as close:
        yield close
