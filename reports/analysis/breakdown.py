"""A close's flows and ratios by any mix of dimensions and levels."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from lossbook.accounts.charges import BLOCKS
from lossbook.accounts.ratios import ADDITIVE, with_ratios
from lossbook.book import Book
from lossbook.close.database import Connection, execute, statement
from lossbook.core.errors import LossbookError
from lossbook.core.messages import suggestion
from lossbook.schema.dimensions import LEVELS, OPTIONAL, STANDARD
from reports.analysis.connection import attached_marts, held_marts, own_database, published_month


def breakdown(book: Book, month: str, by: Sequence[str], only: Mapping[str, Any]) -> pd.DataFrame:
    """The flows of the rows that have the values in `only`, summed `by` those columns."""
    by = list(dict.fromkeys(by))
    dimensions = [name for name in dict.fromkeys([*by, *only]) if name not in LEVELS]
    rows = _yearly_rows(book, month, dimensions).reindex(columns=[*dimensions, *LEVELS, *ADDITIVE])
    rows = rows.fillna({"ceded_profit_share": 0})  # a close published without it ceded none
    is_chosen = pd.Series(True, rows.index)
    for name, wanted in only.items():
        is_chosen &= _has_value(rows[name], wanted, month)
    rows = rows[is_chosen]
    if not by:
        return with_ratios(rows[ADDITIVE].sum(min_count=1).to_frame().T)
    sums = rows.groupby(by, as_index=False, dropna=False)[ADDITIVE].sum(min_count=1)
    return with_ratios(sums.sort_values(by, key=_natural_order, ignore_index=True))


def _yearly_rows(book: Book, month: str, dimensions: list[str]) -> pd.DataFrame:
    """A row per value of `dimensions` and of the levels, from the marts if they have it."""
    with attached_marts(book) as db:
        values = {"close_month": published_month(db, book, month), "flows": ADDITIVE}
        yearly = execute(db, statement("yearly_rows"), values).df()
        if not dimensions:
            return yearly
        published = _published_dimensions(db, month)
        _require_known(dimensions, list(dict.fromkeys([*STANDARD, *published, *OPTIONAL])), month)
        rows = None
        if len(dimensions) == 1 and dimensions[0] in published:
            rows = db.execute(
                "SELECT * EXCLUDE (close_month, dimension) FROM breakdowns "
                "WHERE close_month = ? AND dimension = ?",
                [month, *dimensions],
            ).df()
            rows = rows.rename(columns={"value": dimensions[0]})
    if rows is None:
        rows = _from_covers(book, month, dimensions)
    products = yearly[["scheme_id", "cover", "product"]].drop_duplicates()
    return rows.merge(products, "left", on=["scheme_id", "cover"], validate="many_to_one")


def _from_covers(book: Book, month: str, dimensions: list[str]) -> pd.DataFrame:
    from lossbook.steps.results.breakdowns import crossed_flows  # it loads the kernels

    with own_database(book, month, f"A breakdown by {' and '.join(dimensions)}") as close:
        return crossed_flows(close, dimensions)


def _published_dimensions(db: Connection, month: str) -> list[str]:
    if "breakdowns" not in held_marts(db):
        return []
    found = db.execute("SELECT DISTINCT dimension FROM breakdowns WHERE close_month = ?", [month])
    return sorted(name for (name,) in found.fetchall())


def _require_known(dimensions: list[str], known: list[str], month: str) -> None:
    for name in dimensions:
        if name not in known:
            raise LossbookError(
                f'The close of {month} has no dimension "{name}".\n'
                f"{suggestion(str(name), [*known, *LEVELS])} For a column of your policies, add it "
                "to `dimensions` in book.yaml, and close again."
            )


def _has_value(column: pd.Series, wanted: Any, month: str) -> pd.Series:
    """Compared as text, so 2024 finds "2024". An unknown value is refused, not summed as 0."""
    texts = column.astype(str)
    names = [str(value) for value in (wanted if pd.api.types.is_list_like(wanted) else [wanted])]
    known = sorted(texts.dropna().unique())
    for name in names:
        if name not in known:
            raise LossbookError(
                f'The close of {month} has no {column.name} "{name}".\n{suggestion(name, known)}'
            )
    return texts.isin(names)


def _natural_order(column: pd.Series) -> pd.Series:
    return column.map(BLOCKS.index) if column.name == "basis" else column
