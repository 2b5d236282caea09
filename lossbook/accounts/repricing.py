"""The change of premium rates that brings each scheme's combined ratio to a target."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from lossbook.accounts.charges import BLOCKS, Columns, charged_pieces, stacked
from lossbook.accounts.profit_share import ShareAccounts, portion
from lossbook.accounts.ratios import result_before_profit_share
from lossbook.accounts.terms import ChargeTerms
from lossbook.core.arrays import Bools, Floats, Ints
from lossbook.settings.projection import AccountSettings

#: The flows that move with the premium rates.
REPRICED = ["earned_premium", "clawback_premium"]
#: The changes that are tried: from no premium at all to a hundred times more.
_LEAST, _MOST = -1.0, 100.0


def premium_changes(
    flows: Mapping[str, pd.DataFrame],
    repriceable: Mapping[str, pd.DataFrame],
    terms: ChargeTerms,
    accounts: AccountSettings,
    weight_of: Callable[[Ints], Floats],
    target: float,
) -> pd.Series:
    """By scheme_id, the relative change that gives the combined ratio `target`. NaN if none does.

    `repriceable` is the part of REPRICED, by block, segment and month, that a change would reach:
    not what has been collected. `weight_of(months)` says which months the ratio is of, or discounts
    them. Profit share is worked out again for each change tried, as the close works it out. Each
    scheme is repriced alone, while the others of its pool keep their rates.
    """
    nothing_else = dict.fromkeys(["claims_incurred", "policy_years", "claim_count"], 0.0)
    reached = {block: rows.assign(**nothing_else) for block, rows in repriceable.items()}
    now, more = (charged_pieces(stacked(blocks), terms, accounts) for blocks in (flows, reached))
    scheme, schemes = pd.factorize(terms.segments["scheme_id"])
    changes = np.full(len(schemes), np.nan)
    if len(more["month"]):
        months = np.append(now["month"], more["month"])
        grid = ShareAccounts(months, terms, accounts.carry_losses_forward)
        weights = weight_of(grid.january + np.arange(grid.months))
        holds = csr_array(
            (
                np.ones(len(terms.periods)),
                (terms.periods["account"], scheme[terms.periods["segment"]]),
            )
        )
        for chosen in _apart(holds):
            # By account, the one chosen scheme that has a part in it, or else -1.
            member = ((holds > 0) @ np.where(chosen, 1 + np.arange(len(chosen)), 0)) - 1
            margins = _margins(grid, now, more, chosen[scheme], target)
            changes[chosen] = _least_changes(margins, weights, member, len(schemes))[chosen]
    return pd.Series(changes, schemes)


def _apart(holds: csr_array) -> list[Bools]:
    """Sets of schemes, of which no two share an account. `holds` is [account, scheme]."""
    _, pool = connected_components(holds.T @ holds, directed=False)
    place = pd.Series(pool).groupby(pool).cumcount().to_numpy()
    return [place == turn for turn in range(place.max() + 1)]


def _margins(
    grid: ShareAccounts, now: Columns, more: Columns, is_chosen: Bools, target: float
) -> Callable[[Floats], Floats]:
    """For a change by account: the chosen segments' result beyond `target`, as [account, month]."""

    def totals(pieces: Columns, amounts: Floats) -> Floats:
        """As [the covers already sold or new business, account, month]."""
        is_new = pieces["basis"] == BLOCKS.index("new_business")
        return np.array([grid.totals(pieces, amounts * among) for among in (~is_new, is_new)])

    chosen = is_chosen.astype(float)
    own, reached = chosen[now["segment"]], chosen[more["segment"]]
    results, premiums = result_before_profit_share(now), now["earned_premium"]
    result, own_result = totals(now, results), totals(now, results * own)
    earned, own_earned = totals(now, premiums), totals(now, premiums * own)
    more_result = totals(more, result_before_profit_share(more) * reached)
    more_earned = totals(more, more["earned_premium"] * reached)
    holds_account = chosen[grid.accounts["segment"].to_numpy(), None]
    equally = portion(totals(now, own), totals(now, np.ones(len(own))), holds_account)

    def margins(change: Floats) -> Floats:
        added, premium = change[:, None] * more_result, change[:, None] * more_earned
        sold, new = result + added
        on_sold = grid.profit_share(sold)
        shared = np.array([on_sold, grid.profit_share(sold + new) - on_sold])
        borne = shared * portion(own_earned + premium, earned + premium, equally)
        return (own_result + added - borne - (1 - target) * (own_earned + premium)).sum(axis=0)

    return margins


def _least_changes(
    margins: Callable[[Floats], Floats], weights: Floats, member: Ints, schemes: int
) -> Floats:
    """By scheme, the change at which the weighted margins of its accounts are nil, by bisection."""

    def is_enough(change: Floats) -> Bools:
        by_account = margins(change[member]) @ weights
        return np.bincount(member + 1, by_account, schemes + 1)[1:] >= 0

    is_met = is_enough(np.zeros(schemes))
    low, high = np.where(is_met, _LEAST, 0), np.where(is_met, 0, _MOST)
    has_answer = is_enough(high) & ~is_enough(low)
    for _ in range(40):
        middle = (low + high) / 2
        enough = is_enough(middle)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.where(has_answer, high, np.nan)
