"""One month's close: its settings and its working database."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from lossbook.book import Book, month_end
from lossbook.database import Connection, execute, identifier, literal, statement
from lossbook.findings import Finding
from lossbook.settings import Settings


@dataclass
class Close:
    """What every stage is given. Stages hand their work to each other as tables of `db`."""

    book: Book
    month: str
    settings: Settings
    db: Connection

    @property
    def valuation_date(self) -> date:
        return month_end(self.month)

    def build(self, table: str, **values: Any) -> None:
        """Replace `table` by the result of `sql/TABLE.sql`."""
        self.execute(
            f"CREATE OR REPLACE TABLE {identifier(table)} AS\n{statement(table)}", **values
        )

    def query(self, name: str, **values: Any) -> pd.DataFrame:
        """The result of `sql/NAME.sql`."""
        return self.execute(statement(name), **values).df()

    def execute(self, sql: str, **values: Any) -> Connection:
        """Run SQL, which may use `$valuation_date` and `$close_month` beside `values`."""
        always = {"valuation_date": self.valuation_date, "close_month": self.month}
        return execute(self.db, sql, always | values)

    def read(self, table: str) -> pd.DataFrame:
        return self.db.execute(f"FROM {identifier(table)}").df()

    def write(self, table: str, frame: pd.DataFrame) -> None:
        """Replace `table` by `frame`. NaN becomes NULL."""
        with self.viewing("incoming_frame", frame):
            self.db.execute(f"CREATE OR REPLACE TABLE {identifier(table)} AS FROM incoming_frame")

    @contextmanager
    def viewing(self, name: str, frame: pd.DataFrame) -> Iterator[None]:
        """Let SQL read `frame` under `name`, without storing it."""
        self.db.register(name, frame)
        try:
            yield
        finally:
            self.db.unregister(name)

    def has(self, table: str) -> bool:
        return bool(
            self.value(
                "SELECT count(*) FROM duckdb_tables() "
                "WHERE database_name = current_database() AND table_name = $table",
                table=table,
            )
        )

    def count(self, table: str) -> int:
        return int(self.value(f"SELECT count(*) FROM {identifier(table)}"))

    def value(self, sql: str, **values: Any) -> Any:
        """The first cell of a query's result, or None if it has no row."""
        row = self.execute(sql, **values).fetchone()
        return row[0] if row else None

    def report(self, step: str, findings: Iterable[Finding]) -> None:
        """Record what `step` found, in place of what it found on an earlier run."""
        self.db.execute(statement("quality_findings"))
        self.db.execute("DELETE FROM quality_findings WHERE step = ?", [step])
        for f in findings:
            self.db.execute(
                "INSERT INTO quality_findings VALUES (?, ?, ?, ?, ?, ?, ?)",
                [step, f.extract, f.rule, f.severity, f.row_count, f.amount, f.message],
            )

    def previous_month(self) -> str | None:
        """The latest earlier month whose working database holds a finished close."""
        return max((m for m in self.book.finished_months() if m < self.month), default=None)

    @contextmanager
    def previous(self) -> Iterator[str | None]:
        """Attach the previous close, read-only, as `previous`, and give its month if any."""
        month = self.previous_month()
        if month is None:
            yield None
            return
        self.db.execute(f"ATTACH {literal(self.book.close_file(month))} AS previous (READ_ONLY)")
        try:
            yield month
        finally:
            self.db.execute("DETACH previous")
