"""A close's covers, handed to the kernels in shards of bounded size."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lossbook.close import Close
from lossbook.close.database import identifier, statement
from lossbook.contracts.arrays import Covers, Terms
from lossbook.core.arrays import Bools
from lossbook.core.months import add_months, month_end
from lossbook.core.timescale import NEVER


@dataclass
class Portfolio:
    """Tables shaped like `covers` and `cells`, as of the end of `month`."""

    close: Close
    month: str
    covers_table: str = "covers"
    cells_table: str = "cells"

    @classmethod
    def of(cls, close: Close) -> "Portfolio":
        return cls(close, close.month)

    @property
    def valuation_date(self) -> date:
        return month_end(self.month)

    @cached_property
    def cells(self) -> pd.DataFrame:
        sql = "FROM query_table($table) ORDER BY cell"
        return self.close.execute(sql, table=self.cells_table).df()

    @cached_property
    def segments(self) -> pd.DataFrame:
        return self.cells.drop_duplicates("segment").reset_index(drop=True)

    @cached_property
    def terms(self) -> Terms:
        return Terms.from_frame(self.cells)

    def everything(self) -> Iterator[Covers]:
        return self._shards(None, in_force=False, sold_after=None)

    def in_force(self, cells: Bools | None = None) -> Iterator[Covers]:
        """The covers in force at the valuation date or starting after it, in `cells` if given."""
        return self._shards(cells, in_force=True, sold_after=None)

    def sold_last_year(self, cells: Bools | None = None) -> Iterator[Covers]:
        year_ago = month_end(add_months(self.month, -12))
        return self._shards(cells, in_force=False, sold_after=year_ago)

    def _shards(self, cells: Bools | None, **which: object) -> Iterator[Covers]:
        """At least one shard, which may be empty."""
        size = self.close.settings.compute.shard_covers
        table = ".".join(map(identifier, self.covers_table.split(".")))
        rows = self.close.value(f"SELECT max(rowid) FROM {table}")
        sql = statement("cover_shard").format(covers=table)
        for begin in range(0, (rows or 0) + 1, size):
            values = {"begin": begin, "stop": begin + size, "as_of": self.valuation_date, **which}
            # A relation gives its arrays sooner than `execute` does.
            columns: Any = self.close.db.sql(sql, params=values | {"never": NEVER}).fetchnumpy()
            covers = Covers(**columns).checked()
            yield covers if cells is None else covers.take(np.flatnonzero(cells[covers.cell]))
