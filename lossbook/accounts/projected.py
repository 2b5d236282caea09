"""Projected accounts: claims paid, claim reserves, and technical, expense and financial margins."""

import numpy as np
import pandas as pd

from lossbook.accounts.commission import invested_premium, opening_unearned
from lossbook.accounts.ratios import FLOWS, net_of_reinsurance, result
from lossbook.accounts.terms import ChargeTerms
from lossbook.core.arrays import Floats, Ints
from lossbook.core.discounting import discount_factors
from lossbook.settings.projection import AccountSettings

ACCOUNT_FLOWS = ["written_premium", "refunds", *FLOWS]


def payment_pattern(payments: Floats, share_reported: Floats) -> Floats:
    """The share of an accident month's claims that is paid in that month and each later one.

    `payments` are the benefits as they accrue. None is paid before the claim is reported.
    """
    months = max(len(payments), len(share_reported) + 1)
    accrued = np.cumsum(np.pad(payments, (0, months - len(payments))))
    if accrued[-1] <= 0:
        return np.ones(1)
    reported = np.pad(share_reported, (0, months - len(share_reported)), constant_values=1)
    return np.trim_zeros(np.diff(accrued / accrued[-1] * np.minimum(reported, 1), prepend=0), "b")


def share_still_covered(months_left: Ints, covers: Floats, persistency: float, lags: int) -> Floats:
    """Of the claims to come, the share whose cover is still running 0, 1, 2... months later.

    `covers` have `months_left` to run, and each month keeps `persistency` of them in force.
    """
    longest = int(months_left.max(initial=0))
    exposure = np.append(0, np.cumsum(persistency ** np.arange(longest)))
    outlasting = covers @ exposure[np.maximum(months_left[:, None] - np.arange(lags), 0)]
    return outlasting / outlasting[0] if outlasting[0] else np.ones(lags)


def yearly_accounts(
    flows: pd.DataFrame,
    reserve_payments: pd.DataFrame,
    patterns: list[Floats],
    terms: ChargeTerms,
    first_month: int,
    settings: AccountSettings,
) -> pd.DataFrame:
    """A row per segment and calendar year, from one block's `flows` with their charges.

    `reserve_payments` (segment, month, amount) is the run-off of the claim reserves held at the
    close, and `patterns` has each segment's `payment_pattern`.
    """
    segments, january = terms.segments, first_month // 12 * 12
    last = max(flows["month"].max() + max(map(len, patterns)) if len(flows) else 0, first_month)
    last = int(reserve_payments["month"].to_numpy().max(initial=last))
    months = (last // 12 + 1) * 12 - january

    def grid(rows: pd.DataFrame, column: str) -> Floats:
        slot = rows["segment"].to_numpy(int) * months + rows["month"].to_numpy(int) - january
        totals = np.bincount(slot, rows[column].to_numpy(float), len(segments) * months)
        return totals.astype(float).reshape(-1, months)

    every_segment, every_month = np.divmod(np.arange(len(segments) * months), months)
    rates = terms.mean_rates(every_segment, january + every_month)

    def term(name: str) -> Floats:
        return rates[name].to_numpy().reshape(-1, months)

    monthly = {name: grid(flows, name) for name in ACCOUNT_FLOWS}
    paid_from_reserves = grid(reserve_payments, "amount")
    monthly["claims_paid"] = paid_from_reserves + np.array(
        [
            np.convolve(c, p)[:months]
            for c, p in zip(monthly["claims_incurred"], patterns, strict=True)
        ]
    )
    # Summed from the end, so that the last reserve is exactly nil.
    released = monthly["claims_paid"] - monthly["claims_incurred"]
    opening_claims = np.cumsum(released[:, ::-1], axis=1)[:, ::-1]
    closing_claims = opening_claims - released
    unearned = grid(flows, "unearned_premium")
    net_written = monthly["written_premium"] - monthly["refunds"]
    mean_unearned = (opening_unearned(monthly | {"unearned_premium": unearned}) + unearned) / 2

    months_ahead = np.arange(months) + january - first_month
    invested = invested_premium(term("total_commission_rate"), mean_unearned)
    invested += (opening_claims + closing_claims) / 2
    loading = term("expense_rate") if settings.expense_loading is None else settings.expense_loading
    expense_allowance = loading * monthly["earned_premium"]
    monthly["technical_margin"] = result(monthly | {"expenses": expense_allowance})
    monthly["expense_margin"] = expense_allowance - monthly["expenses"]
    monthly["financial_margin"] = settings.investment_yield / 12 * invested * (months_ahead >= 0)
    monthly["result"] = result(monthly) + monthly["financial_margin"]
    retained_margin = (1 - term("quota_share")) * monthly["financial_margin"]
    monthly["net_result"] = result(net_of_reinsurance(monthly)) + retained_margin

    discount = discount_factors(settings.discount, (months_ahead + 0.5) / 12)
    monthly["pv_premium"] = net_written * discount
    for name in ("claims_paid", "result", "net_result"):
        monthly[f"pv_{name}"] = monthly[name] * discount

    yearly = {name: v.reshape(len(segments), -1, 12).sum(axis=2) for name, v in monthly.items()}
    yearly["opening_claim_reserves"] = opening_claims[:, ::12]
    yearly["closing_claim_reserves"] = closing_claims[:, 11::12]
    yearly["closing_unearned_premium"] = unearned[:, 11::12]
    segment, year = np.nonzero(np.any([np.abs(v) > 1e-9 for v in yearly.values()], axis=0))
    return pd.DataFrame(
        {"segment": segment, "year": january // 12 + year}
        | {name: values[segment, year] for name, values in yearly.items()}
    )
