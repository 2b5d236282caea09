"""The legal rule: the forest's baseline, and its fallback."""

from dataclasses import dataclass

import pandas as pd

from lossbook.core.arrays import Bools

CONSUMER_MAX_EUROS = 75_000.0


@dataclass(frozen=True)
class Rule:
    """A loan too large or too long to be consumer credit is a mortgage."""

    max_amount: float = CONSUMER_MAX_EUROS
    max_months: int = 84

    def is_mortgage(self, loans: pd.DataFrame) -> Bools:
        amount = loans["loan_amount"].to_numpy(dtype=float)
        months = loans["loan_term_months"].to_numpy(dtype=float)
        return (amount > self.max_amount) | (months > self.max_months)
