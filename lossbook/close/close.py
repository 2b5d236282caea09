"""One month's close: its settings and its working database."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from lossbook.book import Book
from lossbook.book.records import Inputs
from lossbook.close.damage import lost_close_message, naming_damage
from lossbook.close.database import Connection, attach, execute, identifier, statement
from lossbook.close.migrations import finished_database
from lossbook.core.findings import Finding
from lossbook.core.months import month_end, months_left_in_year
from lossbook.core.timescale import month_of
from lossbook.settings import Settings

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass
class Close:
    """One month's close: its book, settings and DuckDB database. Every stage is given one.

    Stages pass their results to each other as tables of `db`. `read(table)` gives one as a data
    frame, and `execute(sql)` runs a query.
    """

    book: Book
    month: str
    settings: Settings
    db: Connection
    #: The fingerprint of the extracts, tables, settings and code, taken when the run began.
    inputs: Inputs | None = None
    #: Once finished, its tables are read-only, and new ones go to a database beside it.
    finished: bool = False
    #: If given, the previous close is checked and migrated only once, and kept until this ends.
    lifetime: ExitStack | None = None
    #: The databases of earlier runs, of this month and of the one before, whose work may be reused.
    earlier: Sequence[Path] = ()
    #: The steps whose tables were kept from one of them, and need not be worked out.
    kept: Collection[str] = ()
    _previous_file: Path | None = field(default=None, init=False, repr=False)

    @property
    def valuation_date(self) -> date:
        """The last day of the month."""
        return month_end(self.month)

    @property
    def fiscal_year(self) -> range:
        """The month numbers of the close's fiscal year."""
        left = months_left_in_year(self.month, self.settings.year_end_month)
        last = month_of(self.valuation_date) + left
        return range(last - 11, last + 1)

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
        """A whole table, as a data frame."""
        return self.db.execute(f"FROM {identifier(table)}").df()

    def write(self, table: str, frame: pd.DataFrame) -> None:
        """Replace `table` by `frame`. NaN becomes NULL."""
        with self.viewing("incoming_frame", frame):
            self.db.execute(f"CREATE OR REPLACE TABLE {identifier(table)} AS FROM incoming_frame")

    def write_if_any(self, table: str, frames: Sequence[pd.DataFrame]) -> None:
        """Replace `table` by the stacked frames. With none it is dropped, and published empty."""
        if frames:
            self.write(table, pd.concat(frames, ignore_index=True))
        else:
            self.db.execute(f"DROP TABLE IF EXISTS {identifier(table)}")

    @contextmanager
    def viewing(self, name: str, frame: "pd.DataFrame | pa.Table") -> Iterator[None]:
        """Let SQL read `frame` under `name`, without storing it."""
        self.db.register(name, frame)
        try:
            yield
        finally:
            self.db.unregister(name)

    def has(self, table: str) -> bool:
        """Whether the close, or its additions, has the table."""
        return bool(
            self.value(
                "SELECT count(*) FROM duckdb_tables() "
                "WHERE database_name IN (current_database(), 'closed') AND table_name = $table",
                table=table,
            )
        )

    def count(self, table: str) -> int:
        return int(self.value(f"SELECT count(*) FROM {identifier(table)}"))

    def value(self, sql: str, **values: Any) -> Any:
        """The first cell of a query's result, or None if it has no row."""
        rows = self.execute(sql, **values).fetchall()  # a half-read result blocks the connection
        return rows[0][0] if rows else None

    def report(self, step: str, findings: Iterable[Finding]) -> None:
        """Store the findings of `step`, replacing those of its earlier run."""
        self.db.execute(statement("quality_findings"))
        self.db.execute("DELETE FROM quality_findings WHERE step = ?", [step])
        for f in findings:
            self.db.execute(
                "INSERT INTO quality_findings VALUES (?, ?, ?, ?, ?, ?, ?)",
                [step, f.extract, f.rule, f.severity, f.row_count, f.amount, f.message],
            )

    def findings(self, step: str) -> list[Finding]:
        """Those that `step` has reported."""
        rows = self.db.execute(
            "SELECT extract, rule, message, severity, row_count, amount FROM quality_findings "
            "WHERE step = ?",
            [step],
        )
        return [Finding(*row) for row in rows.fetchall()]

    def export(self, topic: str, files: Mapping[str, str]) -> None:
        """Store text files for the reports' `tables/` folder, in place of the topic's last ones."""
        self.db.execute(statement("exports"))
        self.db.execute("DELETE FROM exports WHERE topic = ?", [topic])
        for name, content in files.items():
            self.db.execute("INSERT INTO exports VALUES (?, ?, ?)", [topic, name, content])

    def previous_month(self) -> str | None:
        """The latest earlier month whose working database holds a finished close."""
        return self.inputs.previous_month if self.inputs else self.book.month_before(self.month)

    @contextmanager
    def previous(self) -> Iterator[str | None]:
        """Attach the previous close, read-only, as `previous`. Yields its month, or None."""
        month = self.previous_month()
        if month is None:
            yield None
            return
        message = partial(lost_close_message, self.book, month)
        with naming_damage(self.book.close_file(month), message), ExitStack() as stack:
            path = self._previous_file or (self.lifetime or stack).enter_context(
                finished_database(self.book, month)
            )
            self._previous_file = path if self.lifetime else None
            attach(self.db, path, "previous", "READ_ONLY")
            try:
                yield month
            finally:
                self.db.execute("DETACH previous")
