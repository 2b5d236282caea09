"""What is refunded when a cover lapses. A death, or any other exit, refunds nothing."""

from lossbook.core.arrays import Values
from lossbook.core.compiled import inlined


@inlined
def lapse_refund(refund_rate: Values, unearned_premium: Values) -> Values:
    """The scheme's share of the premium that is unearned on the day of the lapse.

    >>> lapse_refund(refund_rate=0.9, unearned_premium=200)
    180.0
    """
    return refund_rate * unearned_premium


@inlined
def unearned_at_mid_month(opening: Values, written: Values, closing: Values) -> Values:
    """The unearned premium of a projected lapse, which leaves with half the month's premium earned.

    `opening` and `closing` are the unearned premiums of a cover that stays in force.

    >>> unearned_at_mid_month(opening=0, written=120, closing=110)
    115.0
    """
    earned_in_month = opening + written - closing
    return closing + earned_in_month / 2


@inlined
def share_of_month_before(limit: int, opens: int, closes: int) -> float:
    """The share of a month's projected lapses that fall before the end of an early period.

    A lapse in the cooling-off period is refunded all that was written. A later one in the clawback
    period returns the commission on the premium that is kept.

    >>> share_of_month_before(limit=70, opens=60, closes=90)
    0.3333333333333333
    """
    return min(max(limit - opens, 0) / max(closes - opens, 1), 1.0)
