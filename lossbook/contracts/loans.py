"""A loan's outstanding balance and its instalment.

`rate` is the rate per instalment: a twelfth of the yearly one for monthly loans. `term` counts
instalments, and includes the `deferral`, during which only interest is paid. A loan `in_fine` pays
only interest until its term. 50,000 at 1.5% over five yearly instalments:

>>> float(instalment(50_000, 0.015, 5, 0, False, 0).round(2))
10454.47
>>> import numpy as np
>>> balance(50_000, 0.015, 5, np.array([1, 4, 5]), False, 0).round(2).tolist()
[40295.53, 10299.97, 0.0]
"""

from lossbook.core.arrays import Values
from lossbook.core.compiled import inlined, ufunc

#: Below this rate, a loan is repaid in a straight line.
NIL_RATE = 1e-9


@inlined
def annuity_balance(amount: Values, growth_so_far: Values, growth_at_term: Values) -> Values:
    """What is owed on level instalments. The growth after k of them is (1 + rate) ** k."""
    return amount * (growth_at_term - growth_so_far) / (growth_at_term - 1)


@inlined
def straight_line_balance(amount: Values, paid: Values, term: Values) -> Values:
    """What is owed when each instalment repays the same capital."""
    return amount * (term - paid) / term


@ufunc
def balance(
    amount: float, rate: float, term: int, paid: int, in_fine: bool, deferral: int
) -> float:
    """The outstanding balance after `paid` instalments."""
    if paid >= term:
        return 0.0
    if in_fine or paid <= deferral:
        return 1.0 * amount
    if abs(rate) < NIL_RATE:
        return straight_line_balance(amount, paid - deferral, term - deferral)
    growth = 1.0 + rate
    return annuity_balance(amount, growth ** (paid - deferral), growth ** (term - deferral))


@ufunc
def instalment(
    amount: float, rate: float, term: int, paid: int, in_fine: bool, deferral: int
) -> float:
    """The instalment that follows the first `paid` ones."""
    if paid >= term:
        return 0.0
    if in_fine or paid < deferral or deferral >= term:
        return 1.0 * amount * rate
    if abs(rate) < NIL_RATE:
        return amount / (term - deferral)
    growth_at_term = (1.0 + rate) ** (term - deferral)
    return amount * rate * growth_at_term / (growth_at_term - 1.0)
