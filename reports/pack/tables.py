"""What the workbook's tables share: their figures, totals and sources, and codes as words."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from lossbook.accounts.ratios import FLOWS, with_ratios
from lossbook.language import Language
from reports.layout import Table
from reports.marts.reader import Published
from reports.pack.columns import columns
from reports.sheets.workbook import worded

RATIOS = "loss_ratio combined_ratio net_loss_ratio net_combined_ratio"
CEDED = "ceded_premium ceded_claims reinsurance_commission ceded_profit_share"
RESULTS = f"earned_premium claims_incurred commission expenses profit_share result {RATIOS}"
#: The ceded amounts are there for the net ratios' formulas.
FIGURES = f"{RESULTS} | {CEDED}"
#: Columns that hold our codes, and never the user's text.
_CODED = """cover loan_type basis level account model risk dimension method claim_months_source sex
    line_type"""


def table(
    published: Published,
    mart: str,
    title: str,
    rows: pd.DataFrame,
    keys: str,
    note: str = "",
    total: dict[str, Any] | None = None,
) -> Table:
    """The columns `keys` of `rows`, which come from `mart`. Any after a | are not printed."""
    t = published.language
    coded = {key: in_words(rows[key], t) for key in _CODED.split() if key in keys.split()}
    source = f"marts/{mart}/{published.month}.parquet"
    printed, bar, rest = keys.partition("|")
    return Table(
        title,
        rows.assign(**coded),
        columns(f"{printed} {rest}", t),
        note,
        total=total,
        source=source,
        printed_columns=len(printed.split()) if bar else None,
    )


def in_words(codes: pd.Series, t: Language) -> pd.Series:
    """A row may have several, as in "book; table"."""
    words = {
        each: "; ".join(worded(code, t) for code in each.split("; "))
        for each in codes.dropna().unique()
    }
    return codes.map(words)


def sums(rows: pd.DataFrame, keys: str | Sequence[str]) -> dict[str, Any]:
    """A total row. A column with a blank has no total, which would be that of a part."""
    names = keys.split() if isinstance(keys, str) else keys
    return {key: rows[key].astype(float).sum(skipna=False) for key in names}


def total_with_ratios(rows: pd.DataFrame) -> dict[str, Any]:
    [total] = with_ratios(pd.DataFrame([sums(rows, FLOWS)])).to_dict("records")
    return {str(key): value for key, value in total.items()}


def year_labels(published: Published, years: pd.Series) -> pd.Series:
    """Fiscal years: numbers if they are calendar years, and else such as 2025/26."""
    return years if published.year_end_month == 12 else years.map(published.year_label)


def month_names(months: pd.Series) -> pd.Series:
    return pd.to_datetime(months).dt.strftime("%Y-%m")
