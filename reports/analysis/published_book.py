"""One close of a book, with the questions that an analyst puts to it."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
from pydantic import ValidationError

from lossbook.book import Book
from lossbook.close.database import identifier
from lossbook.core.errors import LossbookError
from lossbook.core.messages import suggestion
from lossbook.core.months import MONTH_PATTERN
from lossbook.settings import load_settings
from lossbook.settings.loading import describe
from lossbook.settings.scenarios import Shock, resolve
from lossbook.settings.what_if import REACHES_NO_SCHEME, chosen_shocks
from reports.analysis.breakdown import breakdown
from reports.analysis.connection import (
    attached_marts,
    held_marts,
    own_database,
    published_month,
    use_views_of,
)
from reports.catalogue import marts


def open_book(folder: str | os.PathLike[str], month: str | None = None) -> "PublishedBook":
    """Open a book's last close, or that of `month`, which is written `YYYY-MM`.

    Raises `LossbookError` if the book has not published that close.

        book = lossbook.open_book("my-book")
        book.breakdown(by=["underwriting_year", "channel"], basis="actual")
    """
    book = Book(Path(folder).expanduser().resolve())
    if not book.root.is_dir():
        raise LossbookError(
            f"{book.root} is not a folder.\nGive the book's folder, which holds marts.duckdb."
        )
    if month is not None and not (isinstance(month, str) and MONTH_PATTERN.fullmatch(month)):
        raise LossbookError(f'{month!r} is not a month.\nWrite it as "2025-09".')
    with attached_marts(book) as db:
        return PublishedBook(book.root, published_month(db, book, month))


@dataclass(frozen=True)
class PublishedBook:
    """One close of a book, from `open_book`. Each method gives a data frame.

    It stays on its `month` when a later one is closed. It changes nothing in the book, and keeps no
    file open between calls. Amounts are in the book's currency, and years are calendar years.
    """

    folder: Path
    month: str

    def mart(self, name: str) -> pd.DataFrame:
        """The close's rows of a mart, such as `performance` or `watchlist`."""
        if name not in marts():
            raise LossbookError(f'"{name}" is not a mart.\n{suggestion(str(name), marts())}')
        with attached_marts(self._book) as db:
            month = published_month(db, self._book, self.month)
            if name not in held_marts(db):
                raise LossbookError(
                    f"The marts of {self.folder} have no {name}: an earlier release published "
                    "them.\nThe next close adds it."
                )
            return db.execute(f"FROM {identifier(name)} WHERE close_month = ?", [month]).df()

    def sql(
        self, query: str, parameters: Sequence[Any] | Mapping[str, Any] | None = None
    ) -> pd.DataFrame:
        """The result of a query on the marts, with `parameters` for its `?` or `$name`.

        `latest.performance` has the rows of the close that was opened, even if it is not the last.
        Plain `performance` has those of every close.
        """
        with attached_marts(self._book) as db:
            use_views_of(db, published_month(db, self._book, self.month))
            try:
                if not db.extract_statements(query):
                    raise LossbookError('The query is empty.\nTry "FROM latest.watchlist".')
                return db.execute(query, parameters).df()
            except (duckdb.ProgrammingError, duckdb.DataError) as error:
                raise LossbookError(str(error)) from None

    def breakdown(self, by: str | Sequence[str] = (), **only: Any) -> pd.DataFrame:
        """Flows, results and ratios, gross and net, with a row per value of the columns `by`.

        These are any of basis, year, country, partner, product, scheme_id and cover, and of the
        dimensions: underwriting_year, entry_age_band, sex, smoker, premium_type, repayment,
        loan_type and those of `book.yaml`. Past and projected years are added together, unless `by`
        separates them or `only` chooses among them, as in `basis="actual"` or `year=[2024, 2025]`.
        Two dimensions, or one that the mart `breakdowns` lacks, need the close's own database.
        """
        return breakdown(self._book, self.month, [by] if isinstance(by, str) else by, only)

    def what_if(self, *scenarios: str, **shock: Any) -> pd.DataFrame:
        """Results before and after named scenarios, a shock, or both, as `lossbook what-if` gives.

        A shock has the keys of a scenario in `book.yaml`, with `start` for `from`. There is a row
        for the book, each partner and each scheme reached, so choose one `level` before adding.
        Premium, claims and ratios are of the next twelve months. `projected_result` is of all the
        years projected, undiscounted, and `lifetime_result` is the present value of the covers
        already sold. All are gross, and the scenario's columns end in `_after` and `_change`.
        """
        from lossbook.steps.projection.what_if import what_if  # it loads the kernels

        shocks = self._shocks(scenarios, shock)
        with own_database(self._book, self.month, "A what-if") as close:
            rows = what_if(close, shocks)
        if not (rows["level"] == "scheme").any():
            warnings.warn(REACHES_NO_SCHEME, stacklevel=2)
        return rows

    def explain(
        self, policy_id: str, scheme_id: str | None = None, cover: str | None = None
    ) -> pd.DataFrame:
        """A policy's calculation, as `lossbook explain` gives: a row per cover and month.

        Where `basis` is actual, a row has premiums and exposure. Where it is run_off, it also has
        the rates and the expected claims. This is personal data.
        """
        from lossbook.steps.projection.explain import explain, months_table

        with own_database(self._book, self.month, "Explaining a policy") as close:
            return months_table(explain(close, str(policy_id), scheme_id, cover))

    @property
    def _book(self) -> Book:
        return Book(self.folder)

    def _shocks(self, names: Sequence[str], shock: Mapping[str, Any]) -> list[Shock]:
        known = resolve(load_settings(self._book).scenarios)
        given = {"from" if key == "start" else key: v for key, v in shock.items() if v is not None}
        if not given and not names:
            raise LossbookError(
                f'Give a shock, such as lapse="+20%", or a scenario among {", ".join(known)}.'
            )
        for key, value in given.items():
            if pd.api.types.is_list_like(value):
                given[key] = list(value)
                if not given[key]:  # in book.yaml, that is the whole book
                    raise LossbookError(f"{key} is an empty list.\nName one, or leave it out.")
        try:
            return chosen_shocks(known, [*map(str, names)], given)
        except ValidationError as error:
            problem = error.errors()[0]
            where = f"{problem['loc'][0]}: " if problem["loc"] else ""
            raise LossbookError(where + describe(problem)) from None
