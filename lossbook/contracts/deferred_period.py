"""The deferred period and the benefit limit: which days of a claim a scheme pays for."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lossbook.core.arrays import Floats

DAYS_A_MONTH = 30
#: The longest claim modelled, in months. It stands for "no limit".
MAX_MONTHS = 600


def days_paid(
    duration: ArrayLike,
    deferred_days: ArrayLike,
    deferred_type: ArrayLike,
    max_benefit_months: ArrayLike = np.nan,
) -> Floats:
    """Days of benefit for claims that last `duration` days. A limit of NaN is no limit.

    `E` types pay from the end of the deferred period, `R` types from the first day once it has
    passed. `D` types pay by the day, `M` types whole months of 30 days.

    >>> days_paid(100, 14, ["ED", "EM", "RD", "RM"]).tolist()
    [86.0, 60.0, 100.0, 90.0]
    """
    lasted, deferred = np.asarray(duration, dtype=float), np.asarray(deferred_days, dtype=float)
    days = np.where(lasted > deferred, lasted - _never_paid(deferred, deferred_type), 0.0)
    days = np.where(np.isin(deferred_type, ["EM", "RM"]), days - days % DAYS_A_MONTH, days)
    return np.fmin(days, DAYS_A_MONTH * np.asarray(max_benefit_months, dtype=float))


def duration_paid(days: ArrayLike, deferred_days: ArrayLike, deferred_type: ArrayLike) -> Floats:
    """How long a claim must last to be paid `days` days: the inverse of `days_paid`."""
    deferred = np.asarray(deferred_days, dtype=float)
    return np.maximum(
        np.asarray(days, dtype=float) + _never_paid(deferred, deferred_type), deferred + 1
    )


def _never_paid(deferred_days: Floats, deferred_type: ArrayLike) -> Floats:
    return np.where(np.isin(deferred_type, ["RD", "RM"]), 0.0, deferred_days)


@dataclass(frozen=True)
class BenefitTerms:
    """A scheme's deferred period and benefit limit, for a cover that pays a monthly benefit.

    `deferred_type` is ED, EM, RD or RM, as for `days_paid`. `max_benefit_months` is the most months
    paid on one claim. With 30 days deferred and a limit of a year:

    >>> terms = BenefitTerms(deferred_days=30, deferred_type="ED", max_benefit_months=12)
    >>> terms.months_paid([20, 90, 1000]).tolist(), terms.last_day
    ([0.0, 2.0, 12.0], 390)
    """

    deferred_days: int = 0
    deferred_type: str = "ED"
    max_benefit_months: float = MAX_MONTHS

    @property
    def last_day(self) -> int:
        """The day of a claim, counted from its event, on which it reaches the benefit limit."""
        days = DAYS_A_MONTH * self.max_benefit_months
        return int(np.ceil(duration_paid(days, self.deferred_days, self.deferred_type)))

    def months_paid(self, duration: ArrayLike) -> Floats:
        """Months of benefit, of 30 days each, for claims that last `duration` days."""
        days = days_paid(duration, self.deferred_days, self.deferred_type, self.max_benefit_months)
        return days / DAYS_A_MONTH


def benefit_terms(cells: pd.DataFrame) -> list[BenefitTerms]:
    """The terms of each row of a table of cells, segments or schemes."""
    usual = {"deferred_days": 0, "deferred_type": "ED", "max_benefit_months": MAX_MONTHS}
    terms = cells.reindex(columns=list(usual)).astype(object).fillna(usual)
    return [
        BenefitTerms(int(days), kind, min(float(limit), MAX_MONTHS))
        for days, kind, limit in terms.itertuples(index=False)
    ]
