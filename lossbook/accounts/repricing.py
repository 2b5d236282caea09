"""The change of premium rates that brings each scheme's combined ratio to a target."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from lossbook.accounts.charges import charged_pieces, stacked
from lossbook.accounts.profit_share import ShareAccounts
from lossbook.accounts.ratios import result_before_profit_share
from lossbook.accounts.terms import ChargeTerms
from lossbook.core.arrays import Floats, Ints
from lossbook.settings.projection import AccountSettings

#: The changes that are tried: from no premium at all to a hundred times more.
_LEAST, _MOST = -1.0, 100.0


def premium_changes(
    flows: Mapping[str, pd.DataFrame],
    repriceable: pd.DataFrame,
    terms: ChargeTerms,
    accounts: AccountSettings,
    weight_of: Callable[[Ints], Floats],
    target: float,
) -> pd.Series:
    """By scheme_id, the relative change that gives the combined ratio `target`. NaN if none does.

    `repriceable` is the earned premium, by segment and month, that a change would reach: not what
    has been collected. `weight_of(months)` says which months the ratio is of, or discounts them.
    Profit share is worked out again for each change tried, as the close works it out.
    """
    nothing_else = dict.fromkeys(["claims_incurred", "policy_years", "claim_count"], 0.0)
    now = charged_pieces(stacked(flows), terms, accounts)
    more = charged_pieces(stacked({"run_off": repriceable.assign(**nothing_else)}), terms, accounts)
    scheme, schemes = pd.factorize(terms.accounts["scheme_id"])
    if not len(more["month"]):
        return pd.Series(np.nan, schemes)
    grid = ShareAccounts(
        np.append(now["month"], more["month"]), terms, accounts.carry_losses_forward
    )
    weights = weight_of(grid.january + np.arange(grid.months))
    result, added = (grid.totals(p, result_before_profit_share(p)) for p in (now, more))
    earned, reached = (grid.totals(p, p["earned_premium"]) @ weights for p in (now, more))

    def is_enough(change: Floats) -> np.ndarray:
        results = result + change[scheme, None] * added
        kept = (results - grid.profit_share(results)) @ weights
        needed = (1 - target) * (earned + change[scheme] * reached)
        return np.bincount(scheme, kept - needed) >= 0

    is_met = is_enough(np.zeros(len(schemes)))
    low, high = np.where(is_met, _LEAST, 0), np.where(is_met, 0, _MOST)
    has_answer = is_enough(high) & ~is_enough(low)
    for _ in range(40):
        middle = (low + high) / 2
        enough = is_enough(middle)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return pd.Series(np.where(has_answer, high, np.nan), schemes)
