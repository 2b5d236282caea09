"""The schema `latest`: a view of each mart, with the rows of the last close alone."""

import secrets
from collections import defaultdict

from lossbook.close.database import Connection, identifier, literal
from reports.catalogue import marts

#: A column's name, type and comment.
_Column = tuple[str, str, str | None]

_OTHER_FILE = (
    "Before version 2.0, DuckDB would read these views from the database in use, which is another "
    "one. Run USE on the attached marts first."
)


def refresh_latest(db: Connection) -> None:
    """Make the views that are missing, or that differ from their table, with their comments.

    They name no database, so that the file can be renamed, or attached under any name.
    """
    changes = ["CREATE SCHEMA IF NOT EXISTS latest", *_last_close()]
    here = "WHERE database_name = current_database()"
    columns: defaultdict[tuple[str, str], list[_Column]] = defaultdict(list)
    for schema, table, *column in db.execute(
        "SELECT schema_name, table_name, column_name, data_type, comment "
        f"FROM duckdb_columns() {here} ORDER BY column_index"
    ).fetchall():
        columns[schema, table].append(tuple(column))
    views = f"SELECT view_name, comment FROM duckdb_views() {here} AND schema_name = 'latest'"
    comments = dict(db.execute(views).fetchall())
    for name, mart in marts().items():
        comment = f"The last close only. {mart.comment}"
        if comments.get(name) != comment or columns["latest", name] != columns["main", name]:
            changes += _view(identifier(name), comment, columns["main", name])
    db.execute(f"BEGIN; {'; '.join(changes)}; COMMIT")


def _view(table: str, comment: str, columns: list[_Column]) -> list[str]:
    view = f"latest.{table}"
    return [
        f"CREATE OR REPLACE VIEW {view} AS FROM main.{table} WHERE close_month = last_close()",
        f"COMMENT ON VIEW {view} IS {literal(comment)}",
        *(
            f"COMMENT ON COLUMN {view}.{identifier(name)} IS {literal(text)}"
            for name, _, text in columns
            if text
        ),
    ]


def _last_close() -> list[str]:
    """The macro that gives the last close's month, or fails if `main` is another file's.

    In a view of an attached file, DuckDB 1.x looks for `main` in the database in use. If that holds
    marts too, such as another book's or a backup, the view would quietly give their figures.
    """
    mark = literal(secrets.token_hex(8))
    return [
        f"CREATE OR REPLACE MACRO main.publication_mark() AS {mark}",
        "CREATE OR REPLACE MACRO latest.last_close() AS CASE "
        f"WHEN main.publication_mark() = {mark} THEN (SELECT max(close_month) FROM main.closes) "
        f"ELSE error({literal(_OTHER_FILE)}) END",
    ]
