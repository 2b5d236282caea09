"""A cell's yearly assumptions as monthly tables, so that a cover reads them as slices.

Yearly rates are made monthly here, once for a cell, and not in the loops over a cover's months.
"""

from typing import NamedTuple

import numpy as np

from lossbook.assumptions.basis import Basis
from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import AGES, POLICY_YEARS
from lossbook.core.compiled import inlined
from lossbook.projection.decrements import rate_over

MAX_MORTALITY = 0.99


class Rates(NamedTuple):
    """A `Basis` in the flat form that compiled code takes."""

    year: int
    mortality: Floats
    mortality_selection: Floats
    mortality_trend: Floats
    mortality_multiplier: Floats
    incidence: Floats
    incidence_selection: Floats
    incidence_trend: Floats
    incidence_multiplier: Floats
    lapse: Floats
    months_paid: Floats  # [curve, age, months of cover left - 1]
    longest: Ints  # [curve], the months after which nothing more is paid
    curve: Ints
    waived: Floats

    @classmethod
    def from_basis(cls, basis: Basis, cells: int) -> "Rates":
        def shaped(values: np.ndarray, *shape: int) -> Floats:
            full = np.array(np.broadcast_to(values, shape), np.float64, order="C")
            if not np.all(np.isfinite(full)):
                raise ValueError("the basis holds a rate that is not a finite number")
            return full

        decrements = [
            array
            for d in (basis.mortality, basis.incidence)
            for array in (
                shaped(d.by_age, cells, AGES),
                shaped(d.selection, cells, POLICY_YEARS),
                shaped(d.trend, cells),
                shaped(d.multiplier, cells),
            )
        ]
        curves, _, months = basis.payments.shape
        curve = np.array(np.broadcast_to(basis.curve, cells), np.int64)
        if np.any((curve < 0) | (curve >= curves)):
            raise ValueError("the basis names a payment curve that it does not hold")
        payments = shaped(basis.payments, curves, AGES, months)
        return cls._make(
            (
                int(basis.year),
                *decrements,
                np.minimum(shaped(basis.lapse, cells, POLICY_YEARS), 1),
                np.cumsum(payments, axis=2),
                months - np.argmax(payments[:, :, ::-1].any(axis=1), axis=1),
                curve,
                shaped(basis.waived, cells),
            )
        )


class MonthlyRates(NamedTuple):
    """The monthly rates of the cell being projected: work arrays that `fill_monthly_rates` fills.

    Death and lapse rates are probabilities for a whole month of cover.
    """

    death: Floats  # [policy year, age in months]
    incidence: Floats  # a yearly frequency, by age in months
    months_paid: Floats  # by age in months, when the cover outlasts the claim
    lapse: Floats  # by duration in months
    selection: Floats  # of incidence, by duration in months
    trend: Floats  # of incidence, by month of the projection

    @classmethod
    def empty(cls, oldest_months: int, months: int) -> "MonthlyRates":
        size = 12 * (oldest_months // 12 + 3)
        return cls._make(
            (np.zeros((POLICY_YEARS, size)), *np.zeros((4, size)), np.zeros(months + 12))
        )


@inlined
def death_rate(r: Rates, cell: int, age: int, policy_year: int, year: int) -> float:
    """Probability of dying within a month."""
    yearly = r.mortality[cell, min(age, AGES - 1)]
    yearly *= r.mortality_selection[cell, min(policy_year, POLICY_YEARS - 1)]
    if r.mortality_trend[cell] != 0:
        yearly *= (1 + r.mortality_trend[cell]) ** (year - r.year)
    return rate_over(min(MAX_MORTALITY, yearly), r.mortality_multiplier[cell] / 12)


@inlined
def incidence_rate(r: Rates, cell: int, age: int, policy_year: int, year: int) -> float:
    """Accepted claims per year of exposure."""
    rate = r.incidence[cell, min(age, AGES - 1)] * r.incidence_multiplier[cell]
    rate *= r.incidence_selection[cell, min(policy_year, POLICY_YEARS - 1)]
    if r.incidence_trend[cell] != 0:
        rate *= (1 + r.incidence_trend[cell]) ** (year - r.year)
    return rate


@inlined
def part_of_month(monthly: float, share: float) -> float:
    """`rate_over(monthly, share)`. For usual rates a power series is as exact, and much quicker."""
    if monthly > 0.03:
        return rate_over(monthly, share)
    series = 1.0
    for k in range(9, 0, -1):
        series = 1 + series * (monthly * (k - share) * (1 / (k + 1)))
    return share * monthly * series


@inlined
def fill_monthly_rates(
    r: Rates, cell: int, youngest: int, oldest: int, first: int, to: MonthlyRates
) -> int:
    """Fill `to` for the ages given, from month number `first`.

    Returns the select period of mortality, in years.
    """
    select_years = POLICY_YEARS - 1
    selection = r.mortality_selection[cell]
    while select_years > 0 and selection[select_years - 1] == selection[select_years]:
        select_years -= 1
    paid = r.months_paid[r.curve[cell]]
    for age in range(youngest, oldest + 1):
        begin, stop, capped = 12 * age, 12 * age + 12, min(age, AGES - 1)
        for policy_year in range(select_years + 1):
            to.death[policy_year][begin:stop] = death_rate(r, cell, age, policy_year, r.year)
        to.incidence[begin:stop] = r.incidence[cell, capped] * r.incidence_multiplier[cell]
        to.months_paid[begin:stop] = paid[capped, paid.shape[1] - 1]

    lapse = 0.0
    for year in range(oldest - youngest + 2):
        capped = min(year, POLICY_YEARS - 1)
        if year == 0 or r.lapse[cell, capped] != r.lapse[cell, capped - 1]:
            lapse = rate_over(r.lapse[cell, capped], 1 / 12)
        to.lapse[12 * year : 12 * year + 12] = lapse
        to.selection[12 * year : 12 * year + 12] = r.incidence_selection[cell, capped]

    factor = (1 + r.incidence_trend[cell]) ** (first // 12 - r.year)
    for january in range(-(first % 12), len(to.trend), 12):
        to.trend[max(january, 0) : january + 12] = factor
        factor *= 1 + r.incidence_trend[cell]
    return select_years
