"""The benefit at a date: what a claim is paid, once for a lump sum or else each month.

Reserves for reported claims and the projection both take it from here.
"""

import math
from typing import Any

import numpy as np

from lossbook.contracts.loans import balance, instalment
from lossbook.core.arrays import Values
from lossbook.core.compiled import inlined, ufunc


@inlined
def instalments_paid(loan_age_months: Values, whole_months_covered: Values) -> Values:
    """The loan's instalments paid by a date. `loan_age_months` is its age at the cover's start."""
    return np.maximum(loan_age_months + whole_months_covered, 0)


@inlined
def benefit(
    benefit_amount: Values,
    is_monthly: Any,
    insured_share: Values,
    amount: Values,
    rate: Values,
    term: Any,
    paid: Any,
    in_fine: Any,
    deferral: Any,
    balloon: Values = 0.0,
    linear: Any = False,
) -> Any:
    """The amount stated on the policy or, where that is NaN, the insured share of the loan.

    A lump sum repays the balance, and a monthly benefit pays the instalment. The loan's arguments
    are those of `balance`.
    """
    owed = balance(amount, rate, term, paid, in_fine, deferral, balloon, linear)
    due = instalment(amount, rate, term, paid, in_fine, deferral, balloon, linear)
    return _chosen(benefit_amount, is_monthly, insured_share * owed, insured_share * due)


@ufunc
def _chosen(stated: float, is_monthly: bool, lump_sum: float, monthly: float) -> float:
    if not math.isnan(stated):
        return stated
    return monthly if is_monthly else lump_sum
