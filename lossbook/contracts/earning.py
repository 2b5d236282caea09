"""How a premium is earned: the unearned premium reserve (UPR) by the rules of 12, 78 and 45.

Times are in months, and need not be whole. Each function takes numbers or arrays, and the kernels
are compiled from these very lines.
"""

from lossbook.core.arrays import Values
from lossbook.core.compiled import inlined


@inlined
def rule_of_12(months_left: Values, term: Values) -> Values:
    """Share of a premium still unearned, for a level risk: pro rata temporis.

    >>> rule_of_12(months_left=6, term=12)
    0.5
    """
    return months_left / term


@inlined
def rule_of_78(months_left: Values, term: Values) -> Values:
    """Share of a single premium still unearned, for a risk that falls with the loan's balance.

    This is the sum of the digits. Half way through a year, 1 + 2 + ... + 6 = 21 of 78 are left:

    >>> round(78 * rule_of_78(months_left=6, term=12), 9)
    21.0
    """
    return months_left * (months_left + 1) / (term * (term + 1))


@inlined
def rule_of_45(months_left: Values, term: Values) -> Values:
    """The mean of the rules of 12 and 78.

    >>> round(rule_of_45(months_left=6, term=12), 4)
    0.3846
    """
    return (rule_of_12(months_left, term) + rule_of_78(months_left, term)) / 2


@inlined
def unearned_share(earning_rule: int, months_left: Values, term: Values) -> Values:
    """Share of a premium still unearned, by the scheme's `earning_rule`: 12, 45 or 78.

    A periodic instalment is always earned by the rule of 12.
    """
    if earning_rule == 78:
        return rule_of_78(months_left, term)
    if earning_rule == 45:
        return rule_of_45(months_left, term)
    return rule_of_12(months_left, term)


@inlined
def earned_premium(
    written: Values, refunds: Values, opening_unearned: Values, closing_unearned: Values
) -> Values:
    """Earned premium: written premium, less refunds and the rise in the UPR.

    >>> earned_premium(written=120, refunds=30, opening_unearned=50, closing_unearned=100)
    40
    """
    return written - refunds + opening_unearned - closing_unearned
