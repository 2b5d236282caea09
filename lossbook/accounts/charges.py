"""Commission, expenses, reinsurance and profit share, on flows by segment and month."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lossbook.accounts.commission import commission
from lossbook.accounts.profit_share import ShareAccounts, portion
from lossbook.accounts.ratios import FLOWS, result_before_profit_share
from lossbook.accounts.terms import ChargeTerms
from lossbook.core.arrays import Floats, Ints
from lossbook.projection.scenarios import Stress
from lossbook.settings.projection import AccountSettings, ExpenseSettings

#: The blocks of business, which the marts name in their column `basis`.
BLOCKS = ["actual", "run_off", "new_business"]
#: The columns of flows that are amounts of money.
AMOUNTS = ["written_premium", "refunds", "unearned_premium", "clawback_premium", "ibnr", *FLOWS]
_CHARGES = [name for name in FLOWS if name not in ("earned_premium", "claims_incurred")]

Columns = dict[str, np.ndarray]


def with_charges(
    flows: Mapping[str, pd.DataFrame],
    terms: ChargeTerms,
    accounts: AccountSettings,
    stress: Stress | None = None,
) -> pd.DataFrame:
    """The flows of each block, stacked, with the charges. The column `basis` names the block.

    `month` is a month number. Flows come at the close's exchange rates, so that charges and profit
    share are in effect worked out in the scheme's currency. They leave at their own month's rate.
    """
    rows = stacked(flows)
    pieces = charged_pieces(rows, terms, accounts, stress)
    pieces["profit_share"], extra = _profit_share(pieces, terms, accounts.carry_losses_forward)
    pieces["ceded_profit_share"] = pieces["profit_share_quota"] * pieces["profit_share"]
    rows = _with_pieces(rows, pieces)
    if extra:
        zeros = np.zeros(len(extra["month"]))
        rows = {name: np.append(values, extra.get(name, zeros)) for name, values in rows.items()}
    return _at_month_rates(rows, terms)


def with_charges_before_profit_share(
    flows: Mapping[str, pd.DataFrame], terms: ChargeTerms, accounts: AccountSettings
) -> pd.DataFrame:
    """`with_charges`, for any part of the book: only profit share depends on the other parts."""
    rows = stacked(flows)
    return _at_month_rates(_with_pieces(rows, charged_pieces(rows, terms, accounts)), terms)


def _with_pieces(rows: Columns, pieces: Columns) -> Columns:
    return rows | {
        name: np.bincount(pieces["row"], pieces[name], len(rows["month"])).astype(float)
        for name in _CHARGES
        if name in pieces
    }


def _at_month_rates(rows: Columns, terms: ChargeTerms) -> pd.DataFrame:
    to_month_rate = terms.to_month_rate(rows["segment"], rows["month"])
    rows |= {name: rows[name] * to_month_rate for name in AMOUNTS if name in rows}
    block = pd.Categorical.from_codes(rows.pop("basis"), BLOCKS)
    return pd.DataFrame({"basis": block, **rows}, copy=False)


def stacked(flows: Mapping[str, pd.DataFrame]) -> Columns:
    """The blocks' columns end to end, with each block's place in `BLOCKS` as `basis`."""
    frame = pd.concat(flows.values(), ignore_index=True)
    rows = {name: frame[name].to_numpy(na_value=0) for name in frame}
    rows["basis"] = np.repeat([BLOCKS.index(b) for b in flows], [len(f) for f in flows.values()])
    return rows


def account_balances(
    actual: pd.DataFrame, terms: ChargeTerms, accounts: AccountSettings, month: int
) -> Floats:
    """By profit-share account, the year-to-date result as `month` opens, with any loss carried.

    `actual` holds the flows before that month, and both are at the close's exchange rates.
    """
    pieces = charged_pieces(stacked({"actual": actual}), terms, accounts)
    grid = ShareAccounts(np.append(pieces["month"], month), terms, accounts.carry_losses_forward)
    results = grid.totals(pieces, result_before_profit_share(pieces))
    return grid.balances(results, before=month)[:, -1]


def unit_expenses(
    rates: ExpenseSettings, policy_years: Floats, claim_count: Floats, claims: Floats
) -> Floats:
    """Expenses per policy, per claim and on claim cost, on top of a scheme's `expense_rate`."""
    return (
        rates.per_policy * policy_years
        + rates.per_claim * claim_count
        + rates.share_of_claims * claims
    )


def charged_pieces(
    rows: Columns, terms: ChargeTerms, accounts: AccountSettings, stress: Stress | None = None
) -> Columns:
    """The rows with all charges but profit share. A month in which rates change is cut by days."""
    row, period, share = terms.split_months(rows["segment"], rows["month"])
    segment, month = rows["segment"][row], rows["month"][row]
    earned, claims = rows["earned_premium"][row] * share, rows["claims_incurred"][row] * share
    # Expenses per policy and per claim are in the book's currency of their own month.
    units = share / terms.to_month_rate(segment, month)
    policy_years, claim_count = rows["policy_years"][row] * units, rows["claim_count"][row] * units

    def rate(name: str) -> Floats:
        return terms.periods[name].to_numpy(float)[period]

    commission_rate, expense_factor = (
        stress.charges(terms.periods, period, month)
        if stress
        else (rate("total_commission_rate"), 1)
    )
    others = unit_expenses(accounts.expenses, policy_years, claim_count, claims)
    return {
        "row": row,
        "basis": rows["basis"][row],
        "segment": segment,
        "month": month,
        "account": terms.periods["account"].to_numpy()[period],
        "profit_share_quota": rate("profit_share_quota"),
        "earned_premium": earned,
        "claims_incurred": claims,
        "commission": commission(commission_rate, earned, rows["clawback_premium"][row] * share),
        "expenses": expense_factor * (rate("expense_rate") * earned + others),
        "ceded_premium": rate("quota_share") * earned,
        "ceded_claims": rate("quota_share") * claims,
        "reinsurance_commission": rate("reinsurance_commission_rate")
        * (rate("quota_share") * earned),
    }


def _profit_share(pieces: Columns, terms: ChargeTerms, carry: bool) -> tuple[Floats, Columns]:
    """Each piece's profit share, and rows for the months in which new business has no piece.

    The run-off continues the year from the actuals. New business bears what it adds to their total.
    """
    shared = np.zeros(len(pieces["month"]))
    if not len(shared):
        return shared, {}
    grid, result = ShareAccounts(pieces["month"], terms, carry), result_before_profit_share(pieces)
    slot = grid.slots(pieces)

    def accrued(results: Floats) -> Floats:
        return grid.profit_share(grid.totals(pieces, results)).ravel()

    new = pieces["basis"] == BLOCKS.index("new_business")
    existing = accrued(result * ~new)
    added = accrued(result) - existing
    for among, amounts in ((~new, existing), (new, added)):
        shared[among] = _spread(amounts, slot[among], pieces["earned_premium"][among])

    added[slot[new]] = 0
    alone = np.flatnonzero(np.abs(added) > 1e-9)
    segment = grid.accounts["segment"].to_numpy()[alone // grid.months]
    month = alone % grid.months + grid.january
    quota = terms.mean_rates(segment, month)["profit_share_quota"].to_numpy()
    extra = {
        "basis": np.full(len(alone), BLOCKS.index("new_business")),
        "segment": segment,
        "month": month,
        "profit_share": added[alone],
        "ceded_profit_share": quota * added[alone],
    }
    return shared, extra if len(alone) else {}


def _spread(amounts: Floats, slot: Ints, earned: Floats) -> Floats:
    """Spread an account's amount for a month over its pieces by earned premium, or else equally."""
    total = np.bincount(slot, earned, len(amounts)).astype(float)[slot]
    equally = 1 / np.bincount(slot, minlength=len(amounts))[slot]
    return np.multiply(amounts[slot], portion(earned, total, equally))
