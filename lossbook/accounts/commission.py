"""Commission: what is charged to the result, what is paid, and what is deferred.

    commission = commission_paid - change in deferred_commission

A rate here is the partner's and the broker's together.
"""

import pandas as pd

from lossbook.accounts.terms import ChargeTerms
from lossbook.core.arrays import Floats, Values


def commission(rate: Values, earned_premium: Floats, clawback_premium: Floats) -> Floats:
    """Commission on earned premium, less the clawback on the premium kept from early lapses."""
    return rate * (earned_premium - clawback_premium)


def invested_premium(rate: Values, unearned_premium: Floats) -> Floats:
    """The unearned premium that is left to invest, once its commission has been paid."""
    return (1 - rate) * unearned_premium


def opening_unearned(flows: pd.DataFrame | dict[str, Floats]) -> Floats:
    """The unearned premium as each month opens."""
    net_written = flows["written_premium"] - flows["refunds"]
    return flows["unearned_premium"] + flows["earned_premium"] - net_written


def with_commission_paid(flows: pd.DataFrame, terms: ChargeTerms) -> pd.DataFrame:
    """`flows`, by segment and month number, with commission_paid and deferred_commission.

    Commission is deferred at the rate of the month's last day, so a change of rate is settled in
    commission_paid, on the premium then unearned. A move in an exchange rate pays nothing.
    """
    segment, month = flows["segment"].to_numpy(), flows["month"].to_numpy()
    opening_rate, closing_rate = (
        terms.rate_before("total_commission_rate", segment, first) for first in (month, month + 1)
    )
    deferred = closing_rate * flows["unearned_premium"]
    paid = flows["commission"] + deferred - opening_rate * opening_unearned(flows)
    return flows.assign(commission_paid=paid, deferred_commission=deferred)
