"""The benefit at a date: what a claim is paid, once for a lump sum or else each month.

Reserves for reported claims and the projection both take it from here.
"""

import math

import numpy as np

from lossbook.contracts.loans import balance, instalment
from lossbook.core.arrays import Values
from lossbook.core.compiled import inlined, ufunc


@inlined
def instalments_paid(loan_age_months: Values, whole_months_covered: Values) -> Values:
    """The loan's instalments paid by a date. `loan_age_months` is its age at the cover's start."""
    return np.maximum(loan_age_months + whole_months_covered, 0)


@ufunc
def benefit(
    benefit_amount: float,
    is_monthly: bool,
    insured_share: float,
    loan_amount: float,
    rate: float,
    term: int,
    paid: int,
    in_fine: bool,
    deferral: int,
) -> float:
    """The amount stated on the policy or, where that is NaN, the insured share of the loan.

    A lump sum repays the balance, and a monthly benefit pays the instalment. The loan's arguments
    are those of `balance`.
    """
    if not math.isnan(benefit_amount):
        return benefit_amount
    if is_monthly:
        return insured_share * instalment(loan_amount, rate, term, paid, in_fine, deferral)
    return insured_share * balance(loan_amount, rate, term, paid, in_fine, deferral)
