"""The format of the marts, and the steps that bring an older file up to it.

A table or column that the catalogue adds needs no step: earlier closes have no rows, or NULL.
To rename, retype, drop or redefine one, raise `FORMAT_VERSION` and add a step to `MIGRATIONS`.
"""

import duckdb

from lossbook.book import Book, formats
from lossbook.close.database import Connection, identifier, literal
from lossbook.core.errors import LossbookError
from reports.catalogue import marts

FORMAT_VERSION = 1
#: Analysts have older clients than the DuckDB that writes the file.
STORAGE_VERSION = "v1.2.0"

#: Migrations run on a copy of the file.
MIGRATIONS: formats.Migrations[Connection] = {}


def format_of(db: Connection, book: Book) -> int:
    """The format of the marts open as `db`. One that is newer than ours is refused."""
    try:
        [(found, version)] = db.execute(
            "SELECT max(format_version), arg_max(version, published_at) FROM closes"
        ).fetchall()
    except (duckdb.CatalogException, duckdb.BinderException):
        raise LossbookError(
            f"{book.marts_file} was not written by Lossbook: it has no list of closes.\n"
            "Move it away, and rebuild it with `lossbook publish`."
        ) from None
    found = FORMAT_VERSION if found is None else int(found)
    formats.refuse_newer(book.marts_file, found, FORMAT_VERSION, version)
    return found


def migrate(db: Connection, found: int) -> None:
    formats.migrate(db, found, FORMAT_VERSION, MIGRATIONS)
    db.execute("UPDATE closes SET format_version = ?", [FORMAT_VERSION])


def conform(db: Connection) -> None:
    """Add the tables, columns and comments of the catalogue that the marts lack."""
    here = "WHERE database_name = current_database() AND schema_name = 'main'"
    tables = dict(db.execute(f"SELECT table_name, comment FROM duckdb_tables() {here}").fetchall())
    found = db.execute(f"SELECT table_name, column_name, comment FROM duckdb_columns() {here}")
    columns = {(table, column): comment for table, column, comment in found.fetchall()}
    changes = []
    for mart in marts().values():
        table = identifier(mart.name)
        declared = {c.name: f"{identifier(c.name)} {c.type}" for c in mart.columns}
        if mart.name not in tables:
            changes.append(f"CREATE TABLE {table} ({', '.join(declared.values())})")
        if tables.get(mart.name) != mart.comment:
            changes.append(f"COMMENT ON TABLE {table} IS {literal(mart.comment)}")
        for c in mart.columns:
            if mart.name in tables and (mart.name, c.name) not in columns:
                changes.append(f"ALTER TABLE {table} ADD COLUMN {declared[c.name]}")
            if columns.get((mart.name, c.name)) != c.comment:
                changes.append(
                    f"COMMENT ON COLUMN {table}.{identifier(c.name)} IS {literal(c.comment)}"
                )
    if changes:
        db.execute(f"BEGIN; {'; '.join(changes)}; COMMIT")
