"""What a borrower owes and pays.

`rate` is the rate per instalment: a twelfth of the yearly one for monthly loans. `term` counts
instalments, and includes the `deferral`, during which only interest is paid. Both functions are
ufuncs, and can be called from compiled code.
"""

from typing import Any

from lossbook.core.compiled import ufunc

#: Below this, a loan is repaid in a straight line.
NIL_RATE = 1e-9


@ufunc
def balance(amount: Any, rate: Any, term: Any, paid: Any, in_fine: Any, deferral: Any) -> Any:
    """What is owed after `paid` instalments."""
    if paid >= term:
        return 0.0
    if in_fine or paid <= deferral:
        return 1.0 * amount
    if abs(rate) < NIL_RATE:
        return amount * (term - paid) / (term - deferral)
    at_term = (1.0 + rate) ** (term - deferral)
    return amount * (at_term - (1.0 + rate) ** (paid - deferral)) / (at_term - 1.0)


@ufunc
def instalment(amount: Any, rate: Any, term: Any, paid: Any, in_fine: Any, deferral: Any) -> Any:
    """The instalment that follows the first `paid` ones. A loan in fine pays interest only."""
    if paid >= term:
        return 0.0
    if in_fine or paid < deferral or deferral >= term:
        return 1.0 * amount * rate
    if abs(rate) < NIL_RATE:
        return amount / (term - deferral)
    at_term = (1.0 + rate) ** (term - deferral)
    return amount * rate * at_term / (at_term - 1.0)
