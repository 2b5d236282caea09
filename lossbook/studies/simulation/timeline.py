"""The months after a close: their calendar years, discount factors and investment income."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import numpy as np

from lossbook.core.arrays import Floats, Ints
from lossbook.core.discounting import discount_factors

YieldCurve = float | Mapping[float, float]


class Timeline(NamedTuple):
    """Month 0 follows the close, and year 0 is its calendar year. The last month is a December."""

    first_year: int
    year: Ints  # [month]
    december: Ints  # [year], its last month
    discount: Floats  # [month], discount factor to its middle
    income: Floats  # [month], present value of the investment income on 1 held through it

    @classmethod
    def after(
        cls,
        valuation_date: date,
        months: int,
        curve: YieldCurve,
        investment_yield: float | None = None,
    ) -> "Timeline":
        """At least `months` months. Without a yield, money earns the curve's forward rates."""
        months_elapsed = valuation_date.month % 12
        month = np.arange(-(-(months_elapsed + max(months, 1)) // 12) * 12 - months_elapsed)
        discount = discount_factors(curve, (month + 0.5) / 12)
        if investment_yield is None:
            income = -np.diff(discount_factors(curve, np.arange(len(month) + 1) / 12))
        else:
            income = discount * investment_yield / 12
        december = np.arange(11 - months_elapsed, len(month), 12)
        first_year = valuation_date.year + (months_elapsed == 0)
        return cls(first_year, (month + months_elapsed) // 12, december, discount, income)

    @property
    def lengths(self) -> Floats:
        """The length of each calendar year, in years: the first may be short."""
        return np.diff(self.december, prepend=-1) / 12

    def by_year(self, monthly: Floats) -> Floats:
        """Sum monthly values by calendar year, along the last axis."""
        return np.add.reduceat(monthly, np.append(0, self.december[:-1] + 1), axis=-1)

    def income_on_claims(self, pattern: Floats) -> Floats:
        """By month of event, the present value of investment income on a claim of 1's reserve.

        `pattern` is the share of the claim paid in each month from its event.
        """
        closing = 1 - np.cumsum(pattern)
        mean_reserve = (closing + np.append(0, closing[:-1])) / 2
        return np.correlate(np.pad(self.income, (0, len(mean_reserve) - 1)), mean_reserve)
