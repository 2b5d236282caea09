"""The demo's ledger extract: last year as a whole, and this year by month."""

import numpy as np
import pandas as pd

from lossbook.core.timescale import days
from lossbook.demo.claims import case_reserves
from lossbook.demo.events import as_dates
from lossbook.demo.history import History

KEY = ["period", "country", "partner", "currency", "account"]


def ledger_entries(history: History, day: int) -> pd.DataFrame:
    """The six accounts at the end of `day`, by `KEY`, in each partner's currency."""
    world, claims, payments = history.world, history.claims, history.payments
    closing = as_dates(day).astype("datetime64[M]")
    january = closing.astype("datetime64[Y]").astype("datetime64[M]")
    months = january + np.arange((closing - january).astype(int) + 1)
    periods = [str(january - 12)[:4], *map(str, months)]
    # Period `p` runs from the day after `ends[p]` to `ends[p + 1]`.
    ends = days(np.concatenate([[january - 12], months, [closing + 1]])) - 1

    def by_period(terms: pd.Series, when: np.ndarray, amounts: pd.Series) -> np.ndarray:
        totals = np.zeros((len(ends) + 1, len(world.terms)))
        np.add.at(totals, (np.searchsorted(ends, when), np.asarray(terms)), np.asarray(amounts))
        return totals[1:-1]

    flows = history.premium_flows(history.covers_in_accounts(day), day)
    accounts = {
        name: by_period(flows["terms"], days(flows["month"]), flows[name])
        for name in ("written_premium", "refunds", "earned_premium")
    }
    clawback = by_period(flows["terms"], days(flows["month"]), flows["clawback_premium"])
    rate = (world.terms["commission_rate"] + world.terms["broker_commission_rate"]).to_numpy()
    accounts["commission"] = rate * (accounts["written_premium"] - accounts["refunds"] - clawback)
    paid_on = claims["terms"].iloc[payments["claim"]]
    accounts["claims_paid"] = by_period(paid_on, payments["day"].to_numpy(), payments["amount"])
    opening_reserves, closing_reserves = (
        np.bincount(claims["terms"], case_reserves(world, claims, payments, end), len(world.terms))
        for end in ends[-2:]
    )
    # Only for the month being closed: no close holds the reserves of earlier periods.
    accounts["claims_incurred"] = np.full_like(accounts["claims_paid"], np.nan)
    accounts["claims_incurred"][-1] = (
        accounts["claims_paid"][-1] + closing_reserves - opening_reserves
    )

    rows = pd.DataFrame({"period": periods}).merge(world.terms[KEY[1:4]], how="cross")
    rows = rows.assign(**{name: amounts.ravel() for name, amounts in accounts.items()})
    return total_entries([rows.melt(KEY[:4], var_name="account", value_name="amount").dropna()])


def total_entries(parts: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(parts).groupby(KEY, as_index=False)["amount"].sum()
