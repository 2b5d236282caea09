"""A close's covers, handed to the kernels in shards of bounded size."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyRelation as Relation

from lossbook.accounts.terms import ChargeTerms
from lossbook.close import Close
from lossbook.close.database import identifier, statement
from lossbook.contracts import endings
from lossbook.contracts.arrays import REFUNDED_EXITS, Covers, Terms
from lossbook.core.arrays import Bools, Ints
from lossbook.core.months import add_months, month_end
from lossbook.core.progress import tracked
from lossbook.core.timescale import NEVER, month_of

#: What `Portfolio.charge_terms` reads.
CHARGE_TERM_TABLES = ["segments", "scheme_versions", "dated_rates"]


@dataclass
class Portfolio:
    """The covers and cells of a close, valued at the end of `month`, and read in shards.

    The tables may be any that are shaped like `covers`, `cells` and `premium_changes`.
    """

    close: Close
    month: str
    covers_table: str = "covers"
    cells_table: str = "cells"
    changes_table: str | None = None

    @classmethod
    def of(cls, close: Close) -> "Portfolio":
        return cls(close, close.month, changes_table="premium_changes")

    @classmethod
    @contextmanager
    def as_it_stood(cls, close: Close, month: str, cells: str = "cells") -> Iterator["Portfolio"]:
        """The covers in the versions that they had at the end of an earlier `month`."""
        day = month_end(month)
        if not close.value("SELECT count(*) FROM dated_covers WHERE valid_from > $day", day=day):
            yield cls(close, month, "covers", cells, "premium_changes")
            return
        tables = {
            "covers_then": statement("covers_as_they_stood"),
            "changes_then": "FROM premium_changes WHERE known_on <= $day",
        }
        for table, sql in tables.items():
            close.execute(f"CREATE OR REPLACE TEMP TABLE {table} AS\n{sql}", day=day)
        yield cls(close, month, "covers_then", cells, "changes_then")
        for table in tables:
            close.execute(f"DROP TABLE {table}")

    def premium_changes(self) -> "Portfolio | None":
        """Covers whose premiums, added to these ones', allow for their earlier versions."""
        if self.changes_table is None or not self.close.count(self.changes_table):
            return None
        return Portfolio(self.close, self.month, self.changes_table, self.cells_table)

    @property
    def valuation_date(self) -> date:
        return month_end(self.month)

    @cached_property
    def cells(self) -> pd.DataFrame:
        sql = "FROM query_table($table) ORDER BY cell"
        return self.close.execute(sql, table=self.cells_table).df()

    @cached_property
    def segments(self) -> pd.DataFrame:
        """The close's `segments`, with segment `s` on row `s`."""
        return self.close.execute("FROM segments ORDER BY segment").df()

    @cached_property
    def first_cells(self) -> Ints:
        """By segment, its first cell. A segment's cells share their terms and claim durations."""
        return np.unique(self.cells["segment"], return_index=True)[1]

    @cached_property
    def charge_terms(self) -> ChargeTerms:
        close = self.close
        return ChargeTerms.of(
            self.segments, close.read("scheme_versions"), close.read("dated_rates")
        )

    def coming_rates(self) -> pd.DataFrame:
        """By segment, its mean charge rates over the twelve months after the valuation date."""
        segments = self.segments["segment"].to_numpy()
        rates = self.charge_terms.mean_rates(segments, month_of(self.valuation_date) + 1, 12)
        return rates.assign(segment=segments)

    @cached_property
    def terms(self) -> Terms:
        return Terms.from_frame(self.cells)

    def all_covers(self) -> Iterator[Covers]:
        return self._shards()

    def in_force(self, cells: Bools | None = None, *, started: bool = False) -> Iterator[Covers]:
        """The covers in force at the valuation date, in `cells` if given.

        Those that start after it are among them, unless only the `started` ones are wanted.
        """
        return self._shards(cells, in_force=True, started=started)

    def sold_last_year(self, cells: Bools | None = None) -> Iterator[Covers]:
        """The covers sold in the twelve months to the valuation date, exited since or not."""
        return self._shards(cells, sold_after=month_end(add_months(self.month, -12)))

    def for_study(self, cells: Bools, *, other_exits_lapse: bool) -> Iterator[Covers]:
        """The covers of `cells`, with the exits that an experience study counts as lapses."""
        return self._shards(cells, lapses=("lapse", "other") if other_exits_lapse else ("lapse",))

    def _shards(
        self,
        cells: Bools | None = None,
        *,
        in_force: bool = False,
        started: bool = False,
        sold_after: date | None = None,
        lapses: Sequence[str] = REFUNDED_EXITS,
    ) -> Iterator[Covers]:
        """At least one shard, which may be empty."""
        size = self.close.settings.compute.shard_covers
        table = ".".join(map(identifier, self.covers_table.split(".")))
        rows = self.close.value(f"SELECT max(rowid) FROM {table}")
        has_endings = bool(self.cells["claim_ends"].isin(endings.ENDS_OTHERS).any())
        sql = statement("cover_shard").format(covers=table, ended_by=", ended_by" * has_endings)
        values = {
            "as_of": self.valuation_date,
            "in_force": in_force,
            "started": started,
            "sold_after": sold_after,
            "lapses": list(lapses),
            "cells": None if cells is None or cells.all() else cells.tolist(),
            "never": NEVER,
        }
        for begin in tracked(range(0, (rows or 0) + 1, size), "shard"):
            # A relation gives its arrays sooner than `execute` does.
            shard = self.close.db.sql(sql, params=values | {"begin": begin, "stop": begin + size})
            yield _covers_of(shard, has_endings).checked()


def _covers_of(shard: Relation, has_endings: bool) -> Covers:
    """Lists come by Arrow, since NumPy would make an object of each."""
    if not has_endings:
        columns: Any = shard.fetchnumpy()
        return Covers(**columns, ended_by=endings.no_endings(len(columns["cell"])))
    table = shard.to_arrow_table()
    # Arrow's own memory is read-only, and for such arrays numba would compile each kernel again.
    columns = {
        name: np.require(table[name].to_numpy(), requirements=["C", "W"])
        for name in table.column_names[:-1]
    }
    return Covers(**columns, ended_by=endings.as_array(table["ended_by"].combine_chunks()))
