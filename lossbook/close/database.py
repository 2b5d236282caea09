"""DuckDB connections, and the statements kept under `sql/`."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import duckdb

from lossbook.book.files import InUseError, remove
from lossbook.core.errors import LossbookError
from lossbook.core.sources import ROOT

# `sql` is a namespace package, so importing it could pick up a user's own `sql` folder.
SQL_FOLDER = ROOT / "sql"

Connection = duckdb.DuckDBPyConnection

_IN_USE = re.compile("Could not set lock|already open in|used by another process|Permission denied")


def connect(path: Path | None = None, *, read_only: bool = False) -> Connection:
    """Open a file, or memory, without ever letting DuckDB download an extension."""
    if path and not read_only:
        _refuse_question_mark(path)
    with _raising_in_use_error(path):
        db = duckdb.connect(
            str(path or ":memory:"), read_only, config={"autoinstall_known_extensions": False}
        )
    with suppress(duckdb.InvalidInputException):  # in Jupyter without ipywidgets, where it is off
        db.execute("SET enable_progress_bar = false")
    return db


def attach(db: Connection, path: Path, name: str, options: str) -> None:
    if "READ_ONLY" not in options:
        _refuse_question_mark(path)
    with _raising_in_use_error(path):
        db.execute(f"ATTACH {literal(path)} AS {name} ({options})")


def discard(path: Path) -> None:
    """Remove a database, with the log and the spilled data that a crash leaves beside it."""
    remove(*(path.with_name(path.name + suffix) for suffix in (".wal", ".tmp", "")))


def _refuse_question_mark(path: Path) -> None:
    """DuckDB takes what follows one for a web address's query, and cannot write its log."""
    resolved = path.resolve()
    if odd := [part for part in resolved.parts[1:] if "?" in part]:
        raise LossbookError(
            f'DuckDB cannot write in {resolved.parent}, because of the "?" in "{odd[0]}".\n'
            "Rename that folder."
        )


@contextmanager
def _raising_in_use_error(path: Path | None) -> Iterator[None]:
    try:
        yield
    except duckdb.IOException as error:
        if path and _IN_USE.search(str(error)):
            raise InUseError(path) from None
        raise


def identifier(name: str) -> str:
    """A table or column name, quoted for SQL."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: str | Path) -> str:
    """A quoted SQL string, for the few statements that take no parameter: ATTACH, COMMENT."""
    return "'" + str(text).replace("'", "''") + "'"


@cache
def statement(name: str) -> str:
    """The text of NAME.sql, whichever folder of `sql/` it is in."""
    [path] = (path for path in _statement_files() if path.stem == name)
    return path.read_text(encoding="utf-8")


@cache
def _statement_files() -> list[Path]:
    return list(SQL_FOLDER.rglob("*.sql"))


def execute(db: Connection, sql: str, values: Mapping[str, Any]) -> Connection:
    """Run `sql` with those of `values` that it names as `$parameters`."""
    named = set(re.findall(r"\$(\w+)", sql))
    return db.execute(sql, {key: value for key, value in values.items() if key in named})
