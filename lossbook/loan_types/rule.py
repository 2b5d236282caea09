"""Classifying loans by the limits of consumer credit: the forest's baseline and fallback."""

from dataclasses import dataclass

import pandas as pd

from lossbook.core.arrays import Bools

CONSUMER_MAX_EUROS = 75_000.0


@dataclass(frozen=True)
class Rule:
    """Classifies a loan as a mortgage if it is too large or too long to be consumer credit.

    The default `max_amount` is the legal limit of consumer credit, in euros: convert it for loans
    in another currency.

    >>> loans = pd.DataFrame({"loan_amount": [75e3, 80e3, 20e3], "loan_term_months": [84, 60, 120]})
    >>> Rule().is_mortgage(loans).tolist()
    [False, True, True]
    """

    max_amount: float = CONSUMER_MAX_EUROS
    max_months: int = 84

    def is_mortgage(self, loans: pd.DataFrame) -> Bools:
        """Whether `loan_amount` or `loan_term_months` is over its limit. A blank is not."""
        amount = loans["loan_amount"].to_numpy(dtype=float)
        months = loans["loan_term_months"].to_numpy(dtype=float)
        return (amount > self.max_amount) | (months > self.max_months)
