"""DuckDB connections, and the statements kept under `sql/`."""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import duckdb

# `sql` is a namespace package, so importing it could pick up a user's own `sql` folder.
SQL_FOLDER = Path(__file__).resolve().parent.parent / "sql"

Connection = duckdb.DuckDBPyConnection


def connect(path: Path | None = None, *, read_only: bool = False) -> Connection:
    """Open a file, or memory, without ever letting DuckDB download an extension."""
    db = duckdb.connect(
        str(path or ":memory:"), read_only, config={"autoinstall_known_extensions": False}
    )
    db.execute("SET enable_progress_bar = false")
    return db


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str | Path) -> str:
    """Text quoted for the few places that take no parameter, such as ATTACH and COMMENT."""
    return "'" + str(text).replace("'", "''") + "'"


@cache
def statement(name: str) -> str:
    return (SQL_FOLDER / f"{name}.sql").read_text(encoding="utf-8")


def execute(db: Connection, sql: str, values: Mapping[str, Any]) -> Connection:
    """Run `sql` with those of `values` that it names as `$parameters`."""
    named = set(re.findall(r"\$(\w+)", sql))
    return db.execute(sql, {key: value for key, value in values.items() if key in named})
