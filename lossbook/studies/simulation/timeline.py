"""The months after a close: their calendar years, and what money is worth in them."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import numpy as np

from lossbook.core.arrays import Floats, Ints
from lossbook.core.discounting import discount_factors

Curve = float | Mapping[float, float]


class Timeline(NamedTuple):
    """Month 0 follows the close, and year 0 is its calendar year. The last month is a December."""

    first_year: int
    year: Ints  # [month]
    december: Ints  # [year], its last month
    discount: Floats  # [month], to its middle
    income: Floats  # [month], present value of what 1 held through it earns

    @classmethod
    def after(
        cls, valuation_date: date, months: int, curve: Curve, investment_yield: float | None = None
    ) -> "Timeline":
        """At least `months` months. Without a yield, money earns the curve's forward rates."""
        gone = valuation_date.month % 12
        month = np.arange(-(-(gone + max(months, 1)) // 12) * 12 - gone)
        discount = discount_factors(curve, (month + 0.5) / 12)
        if investment_yield is None:
            income = -np.diff(discount_factors(curve, np.arange(len(month) + 1) / 12))
        else:
            income = discount * investment_yield / 12
        december = np.arange(11 - gone, len(month), 12)
        first_year = valuation_date.year + (gone == 0)
        return cls(first_year, (month + gone) // 12, december, discount, income)

    @property
    def lengths(self) -> Floats:
        """By year, in years: the first may be short."""
        return np.diff(self.december, prepend=-1) / 12

    def by_year(self, monthly: Floats) -> Floats:
        """Sums along the last axis."""
        return np.add.reduceat(monthly, np.append(0, self.december[:-1] + 1), axis=-1)

    def income_on_claims(self, pattern: Floats) -> Floats:
        """By month of event, the present value of what the reserve for a claim of 1 earns.

        `pattern` is the share of the claim paid in each month from its event.
        """
        closing = 1 - np.cumsum(pattern)
        held = (closing + np.append(0, closing[:-1])) / 2
        return np.correlate(np.pad(self.income, (0, len(held) - 1)), held)
