"""Tables of amounts in cents, whose lines add up to their totals."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from lossbook.language import Language
from reports.layout import Column, Table

#: Adds to rounded amounts the columns that follow from them.
Derive = Callable[[pd.DataFrame], pd.DataFrame]
#: The amounts that are sums of others in their row, with the sign of each part.
_SUMS = {
    "earned_premium": {"written_premium": 1, "refunds": -1, "unearned_change": -1},
    "claims_incurred": {"claims_paid": 1, "reserves_change": 1, "claims_exchange": 1},
    "claim_reserves": {"case_reserves": 1, "ibnr": 1},
    "closing": {"opening": 1, "change": 1, "other": 1},
    "result": {"earned_premium": 1, "claims_incurred": -1, "partner_commission": -1}
    | {"broker_commission": -1, "expenses": -1, "rounding": 1},
    "balance": {"result": 1, "loss_brought_forward": 1, "loss_transferred": 1},
    "booked": {"accounts": 1, "gap": 1, "earlier": -1},
}


def cents(amounts: Any) -> Any:
    """Rounded as in a ledger, with a half cent going away from zero.

    >>> cents(np.array([1.005, -0.125, -0.004])).tolist()
    [1.01, -0.13, 0.0]
    """
    return np.sign(amounts) * np.floor(np.abs(amounts) * 100 + 0.500001) / 100 + 0.0


def amount_columns(rows: pd.DataFrame, labels: Mapping[str, str]) -> list[Column]:
    """Those of `labels` of which any amount is known."""
    known = [key for key in labels if rows.empty or rows[key].notna().any()]
    return [Column(key, labels[key], "cents", formula=_formula(rows[known], key)) for key in known]


def nonzero(rows: pd.DataFrame, labels: Mapping[str, str]) -> dict[str, str]:
    """Those of `labels` whose column holds any amount."""
    return {key: label for key, label in labels.items() if rows[key].any()}


def summed_table(
    t: Language,
    title: str,
    heading: str,
    lines: pd.DataFrame,
    labels: Mapping[str, str],
    note: str = "",
    derive: Derive = lambda rows: rows,
) -> Table:
    """`lines`, named by their index, and their total, each rounded from its exact amount.

    A last line holds whatever that leaves between them.
    """
    total, rows = cents(lines.sum(skipna=False)), cents(lines)
    rounding = cents(total - rows.sum()).fillna(0)[lines.columns]
    if rounding.any():
        rows = pd.concat([rows, rounding.mask(total.isna()).to_frame(t("Rounding")).T])
    rows, total_row = (cents(derive(part)) for part in (rows, total.to_frame().T))
    columns = amount_columns(rows, labels)
    totals = {column.key: total_row[column.key].iloc[0] for column in columns}
    return Table(
        title,
        rows.rename_axis("line").reset_index(),
        [Column("line", heading), *columns],
        note,
        total={"line": t("Total")} | {key: x for key, x in totals.items() if pd.notna(x)},
    )


def _formula(rows: pd.DataFrame, key: str) -> str:
    """A workbook's formula for a column, if the table shows all that it is the sum of."""
    parts = {part: sign for part, sign in _SUMS.get(key, {}).items() if part in rows}
    if len(parts) < 2 or cents(rows[list(parts)] @ pd.Series(parts) - rows[key]).ne(0).any():
        return ""
    return "".join(f"{'+' if sign > 0 else '-'}{{{part}}}" for part, sign in parts.items())[1:]
