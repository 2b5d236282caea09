"""Commission, expenses, reinsurance and profit share, on flows by segment and month."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lossbook.accounts.ratios import result_before_profit_share
from lossbook.core.arrays import Bools, Floats, Ints
from lossbook.projection.scenarios import Stress
from lossbook.settings.projection import AccountSettings, ExpenseSettings

#: The blocks of business, which the marts name in their column `basis`.
BLOCKS = ["actual", "run_off", "new_business"]


def with_charges(
    flows: Mapping[str, pd.DataFrame],
    segments: pd.DataFrame,
    accounts: AccountSettings,
    stress: Stress | None = None,
) -> pd.DataFrame:
    """The flows of each block, stacked, with the charges. The column `basis` names the block.

    `month` is a month number, and row `s` of `segments` holds the terms of segment `s`.
    """
    stacked = pd.concat(flows.values(), ignore_index=True)
    rows = {name: stacked[name].to_numpy(na_value=0) for name in stacked}
    rows["basis"] = np.repeat([BLOCKS.index(b) for b in flows], [len(f) for f in flows.values()])
    segment, earned, claims = rows["segment"], rows["earned_premium"], rows["claims_incurred"]

    def term(name: str) -> Floats:
        return segments[name].to_numpy(float)[segment]

    commission_rate, expense_factor = (
        stress.charges(segments, segment, rows["month"]) if stress else (term("commission_rate"), 1)
    )
    rows["commission"] = commission_rate * earned
    rows["expenses"] = expense_factor * (
        term("expense_rate") * earned
        + unit_expenses(accounts.expenses, rows["policy_years"], rows["claim_count"], claims)
    )
    rows["ceded_premium"] = term("quota_share") * earned
    rows["ceded_claims"] = term("quota_share") * claims
    rows["reinsurance_commission"] = term("reinsurance_commission_rate") * rows["ceded_premium"]
    rows = _with_profit_share(rows, segments, accounts.carry_losses_forward)
    block = pd.Categorical.from_codes(rows.pop("basis"), BLOCKS)
    return pd.DataFrame({"basis": block, **rows}, copy=False)


def unit_expenses(
    rates: ExpenseSettings, policy_years: Floats, claim_count: Floats, claims: Floats
) -> Floats:
    """Expenses per policy, per claim and on claim cost, on top of a scheme's `expense_rate`."""
    return (
        rates.per_policy * policy_years
        + rates.per_claim * claim_count
        + rates.share_of_claims * claims
    )


def accrued_profit_share(results: Floats, carry_losses_forward: bool = False) -> Floats:
    """Each month's change in the year-to-date profit, floored at 0, on which profit share is due.

    `results` is the result before profit share, as [scheme, year, month].
    """
    to_date = np.cumsum(results, axis=2)
    if carry_losses_forward:
        for year in range(1, to_date.shape[1]):
            to_date[:, year] += np.minimum(to_date[:, year - 1, -1:], 0)
    return np.diff(np.maximum(to_date, 0), axis=2, prepend=0)


def _with_profit_share(
    rows: dict[str, np.ndarray], segments: pd.DataFrame, carry: bool
) -> dict[str, np.ndarray]:
    """`rows` with `profit_share`, which accrues by scheme and calendar year.

    The run-off continues the year from the actuals. New business bears what it adds to their total.
    """
    rows["profit_share"] = np.zeros(len(rows["month"]))
    if not len(rows["month"]):
        return rows
    _, first_segment, scheme = np.unique(
        segments["scheme_id"].to_numpy(str), return_index=True, return_inverse=True
    )
    rate = segments["profit_share_rate"].to_numpy(float)[first_segment]
    january = rows["month"].min() // 12 * 12
    months = (rows["month"].max() // 12 + 1) * 12 - january
    scheme_month = scheme[rows["segment"]] * months + rows["month"] - january
    result = result_before_profit_share(rows)

    def accrued(among: Bools) -> Floats:
        totals = np.bincount(scheme_month, result * among, len(rate) * months).astype(np.float64)
        shared = accrued_profit_share(totals.reshape(len(rate), -1, 12), carry)
        return (shared * rate[:, None, None]).ravel()

    new = rows["basis"] == BLOCKS.index("new_business")
    existing = accrued(~new)
    added = accrued(np.ones_like(new)) - existing
    for among, amounts in ((~new, existing), (new, added)):
        rows["profit_share"][among] = _spread(
            amounts, scheme_month[among], rows["earned_premium"][among]
        )

    # New business can change the profit share of a month in which it has no row: add one.
    added[scheme_month[new]] = 0
    without_rows = np.flatnonzero(np.abs(added) > 1e-9)
    if not len(without_rows):
        return rows
    filled = {
        "basis": np.full(len(without_rows), BLOCKS.index("new_business")),
        "segment": first_segment[without_rows // months],
        "month": without_rows % months + january,
        "profit_share": added[without_rows],
    }
    zeros = np.zeros(len(without_rows))
    return {name: np.append(values, filled.get(name, zeros)) for name, values in rows.items()}


def _spread(amounts: Floats, scheme_month: Ints, earned: Floats) -> Floats:
    """Spread a scheme's amount for a month over its rows by earned premium, or equally if nil."""
    total = np.bincount(scheme_month, earned, len(amounts))[scheme_month]
    share = 1 / np.bincount(scheme_month, minlength=len(amounts))[scheme_month]
    np.divide(earned, total, out=share, where=np.abs(total) > 1e-9)
    return amounts[scheme_month] * share
