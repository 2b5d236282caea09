"""A loan's outstanding balance and its instalment.

`rate` is the rate per instalment: a twelfth of the yearly one for monthly loans. `term` counts
instalments, and includes the `deferral`, during which only interest is paid. A loan `in_fine` pays
only interest until its term. A `balloon` is the part of the amount that level instalments leave to
be repaid with the last of them. A `linear` loan repays the same capital each time, plus interest.

50,000 at 1.5% over five yearly instalments:

>>> float(instalment(50_000, 0.015, 5, 0, False, 0).round(2))
10454.47
>>> import numpy as np
>>> balance(50_000, 0.015, 5, np.array([1, 4, 5]), False, 0).round(2).tolist()
[40295.53, 10299.97, 0.0]
"""

from typing import Any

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


@inlined
def balance(
    amount: Values,
    rate: Values,
    term: Any,
    paid: Any,
    in_fine: Any,
    deferral: Any,
    balloon: Values = 0.0,
    linear: Any = False,
) -> Any:
    """The outstanding balance after `paid` instalments."""
    return _balance(amount, rate, term, paid, in_fine, deferral, balloon, linear)


@inlined
def instalment(
    amount: Values,
    rate: Values,
    term: Any,
    paid: Any,
    in_fine: Any,
    deferral: Any,
    balloon: Values = 0.0,
    linear: Any = False,
) -> Any:
    """The instalment that follows the first `paid` ones, without any balloon."""
    return _instalment(amount, rate, term, paid, in_fine, deferral, balloon, linear)


@ufunc
def _balance(
    amount: float,
    rate: float,
    term: int,
    paid: int,
    in_fine: bool,
    deferral: int,
    balloon: float,
    linear: bool,
) -> float:
    if paid >= term:
        return 0.0
    if in_fine or paid <= deferral:
        return 1.0 * amount
    if linear or abs(rate) < NIL_RATE:
        return balloon + straight_line_balance(amount - balloon, paid - deferral, term - deferral)
    so_far, at_term = (1.0 + rate) ** (paid - deferral), (1.0 + rate) ** (term - deferral)
    return balloon + annuity_balance(amount - balloon, so_far, at_term)


@ufunc
def _instalment(
    amount: float,
    rate: float,
    term: int,
    paid: int,
    in_fine: bool,
    deferral: int,
    balloon: float,
    linear: bool,
) -> float:
    if paid >= term:
        return 0.0
    if in_fine or paid < deferral or deferral >= term:
        return 1.0 * amount * rate
    repaid, months = amount - balloon, term - deferral
    if linear or abs(rate) < NIL_RATE:
        owed = balloon + straight_line_balance(repaid, paid - deferral, months)
        return repaid / months + owed * rate
    growth_at_term = (1.0 + rate) ** months
    return balloon * rate + repaid * rate * growth_at_term / (growth_at_term - 1.0)
