"""Claims in payment: expected monthly benefits, from a continuance curve and a scheme's terms."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lossbook.contracts.deferred_period import DAYS_A_MONTH, BenefitTerms
from lossbook.core.arrays import Floats, Ints
from lossbook.experience.continuance import Continuance, sums_to_end

#: A new claim's payments are followed until this share of its cost is left.
NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class ClaimAnnuity:
    """The expected payments on a claim for a monthly benefit: a disabled life annuity, by day.

    Amounts are in months of benefit, for accepted claims: those that outlast the deferred period.
    Days count from the event.
    """

    curve: Continuance
    terms: BenefitTerms
    survivors: Floats  # [age, day]
    #: The benefits expected to fall due after each day, per claim at day 0, discounted to the
    #: event.
    to_come: Floats  # [age, day]
    daily_discount: float

    @classmethod
    def under(cls, curve: Continuance, terms: BenefitTerms, rate: float = 0) -> "ClaimAnnuity":
        """The payments under a continuance `curve` and `terms`, discounted at `rate` a year."""
        days = np.arange(terms.last_day + 1)
        discount = (1 + rate) ** (-1 / (12 * DAYS_A_MONTH))
        survivors = curve.at(days)
        before, after = survivors[:, :-1], survivors[:, 1:]
        if curve.fitted:
            share_paid = before
        elif terms.deferred_type.endswith("M"):
            share_paid = after.copy()
        else:
            share_paid = np.where(after > 0, (before + after) / 2, 0)
        if not curve.fitted and terms.deferred_type.startswith("R") and terms.deferred_days:
            share_paid[:, terms.deferred_days] = before[:, terms.deferred_days]
        due = np.diff(terms.months_paid(days)) * share_paid * discount ** (days[1:] - 0.5)
        return cls(curve, terms, survivors, sums_to_end(np.pad(due, ((0, 0), (0, 1)))), discount)

    def reserve(self, ages: Ints, elapsed: Ints, last_day: Ints) -> Floats:
        """The reserve of open claims: the value of benefits after day `elapsed`, to `last_day`."""
        rows = self.curve.rows(ages)
        start = np.clip(elapsed, 0, self.terms.last_day)
        end = np.clip(last_day, start, self.terms.last_day)
        on_claim = self.survivors[rows, np.maximum(start, self.terms.deferred_days)]
        due = self.to_come[rows, start] - self.to_come[rows, end]
        present = on_claim * self.daily_discount**start
        return np.divide(due, present, out=np.zeros(due.shape), where=present > 1e-250)

    def run_off(self, ages: Ints, elapsed: Ints, last_day: Ints) -> Iterator[Floats]:
        """`reserve`, split by the future month in which it falls due."""
        whole, so_far = self.reserve(ages, elapsed, last_day), 0.0 * ages
        for days in range(DAYS_A_MONTH, self.terms.last_day + DAYS_A_MONTH, DAYS_A_MONTH):
            by_then = self.reserve(ages, elapsed, np.minimum(elapsed + days, last_day))
            yield by_then - so_far
            so_far = by_then
            if (whole - so_far <= NEGLIGIBLE * whole).all():
                return

    def by_calendar_month(self, ages: Ints) -> Floats:
        """A new claim's payments as [age, month], for an event in the middle of month 0."""
        ends = np.arange(DAYS_A_MONTH // 2, self.terms.last_day + DAYS_A_MONTH, DAYS_A_MONTH)
        so_far = self.reserve(ages[:, None], np.zeros((len(ages), 1), dtype=int), ends[None, :])
        unfinished = (so_far < (1 - NEGLIGIBLE) * so_far[:, -1:]).any(axis=0).sum()
        return np.diff(so_far[:, : unfinished + 1], axis=1, prepend=0)


@lru_cache(maxsize=1024)
def exponential_continuance(claim_months: float, terms: BenefitTerms) -> Continuance:
    """The exponential continuance curve whose claims are paid `claim_months` on average.

    Where the terms allow no such mean, it is the curve that comes nearest.
    """
    due = np.diff(terms.months_paid(np.arange(terms.deferred_days, terms.last_day + 1)))
    days = np.arange(len(due))
    low, high = -25.0, 3.0  # logs of the daily force
    for _ in range(36):
        middle = (low + high) / 2
        too_long = (due * np.exp(-np.minimum(np.exp(middle) * days, 600))).sum() > claim_months
        low, high = (middle, high) if too_long else (low, middle)
    force = np.exp(high)
    length = int(min(len(due), 600 / force))
    knots = np.array([0, terms.deferred_days, terms.deferred_days + length])
    survivors = np.array([[1, 1, np.exp(-force * length)]])
    return Continuance(np.zeros(1, dtype=int), knots, survivors, fitted=True)
