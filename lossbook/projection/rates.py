"""A cell's yearly assumptions as monthly tables, so that a cover reads them as slices.

Yearly rates are made monthly here, once for a cell, and not in the loops over a cover's months.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lossbook.assumptions.basis import Basis, Decrement
from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import AGES, POLICY_YEARS
from lossbook.core.compiled import inlined
from lossbook.projection.decrements import rate_over

MAX_MORTALITY = 0.99
#: `Rates.by_year` reaches this many years to either side of the basis' own.
CALENDAR_REACH = 200
#: Its row for the rates that are the same in every year.
STEADY = 0


class Rates(NamedTuple):
    """A `Basis` in the flat form that compiled code takes."""

    year: int
    by_year: Floats  # [calendar, year]: the factor from the trend and the year factors
    mortality: Floats
    mortality_selection: Floats
    mortality_calendar: Ints  # a row of `by_year`
    mortality_multiplier: Floats
    incidence: Floats
    incidence_selection: Floats
    incidence_calendar: Ints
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

        both = (basis.mortality, basis.incidence)
        by_year, calendars = _calendars(both, cells)
        decrements = [
            array
            for d, calendar in zip(both, calendars, strict=True)
            for array in (
                shaped(d.by_age, cells, AGES),
                shaped(d.selection, cells, POLICY_YEARS),
                calendar,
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
                shaped(by_year, *by_year.shape),
                *decrements,
                np.minimum(shaped(basis.lapse, cells, POLICY_YEARS), 1),
                np.cumsum(payments, axis=2),
                months - np.argmax(payments[:, :, ::-1].any(axis=1), axis=1),
                curve,
                shaped(basis.waived, cells),
            )
        )


def _calendars(decrements: tuple[Decrement, ...], cells: int) -> tuple[Floats, list[Ints]]:
    """`Rates.by_year`, and each decrement's rows of it. Cells that move alike share a row."""
    years_on = np.arange(-CALENDAR_REACH, CALENDAR_REACH + 1)
    tables = [np.ones((1, len(years_on)))]
    calendars: list[Ints] = []
    for d in decrements:
        if d.year_factors.ndim != 2 or d.year_factors.shape[1] % 2 == 0:
            raise ValueError("year_factors needs a row per cell, and an odd number of columns")
        trend = np.broadcast_to(d.trend, cells)
        factors = np.broadcast_to(d.year_factors, (cells, d.year_factors.shape[1]))
        moves = (trend != 0) | (factors != 1).any(axis=1)
        kinds, kind = np.unique(
            np.column_stack([trend[moves], factors[moves]]), axis=0, return_inverse=True
        )
        calendars.append(np.full(cells, STEADY, np.int64))
        calendars[-1][moves] = sum(map(len, tables)) + kind.ravel()
        distinct = replace(d, trend=kinds[:, 0], year_factors=kinds[:, 1:])
        tables.append(distinct.calendar_factors(years_on))
    return np.concatenate(tables), calendars


class MonthlyRates(NamedTuple):
    """The monthly rates of the cell being projected: work arrays that `fill_monthly_rates` fills.

    Death and lapse rates are probabilities for a whole month of cover.
    """

    death: Floats  # [policy year, age in months]
    incidence: Floats  # a yearly frequency, by age in months
    months_paid: Floats  # by age in months, when the cover outlasts the claim
    lapse: Floats  # by duration in months
    selection: Floats  # of incidence, by duration in months
    trend: Floats  # the calendar factor of incidence, by month of the projection

    @classmethod
    def empty(cls, oldest_months: int, months: int) -> "MonthlyRates":
        size = 12 * (oldest_months // 12 + 3)
        return cls._make(
            (np.zeros((POLICY_YEARS, size)), *np.zeros((4, size)), np.zeros(months + 12))
        )


@inlined
def calendar_factor(r: Rates, calendar: int, year: int) -> float:
    """The factor on a rate in a calendar year: its trend times its year factor."""
    return r.by_year[calendar, min(max(year - r.year + CALENDAR_REACH, 0), 2 * CALENDAR_REACH)]


@inlined
def death_rate(r: Rates, cell: int, age: int, policy_year: int, year: int) -> float:
    """Probability of dying within a month."""
    yearly = r.mortality[cell, min(age, AGES - 1)]
    yearly *= r.mortality_selection[cell, min(policy_year, POLICY_YEARS - 1)]
    yearly *= calendar_factor(r, r.mortality_calendar[cell], year)
    return rate_over(min(MAX_MORTALITY, yearly), r.mortality_multiplier[cell] / 12)


@inlined
def incidence_rate(r: Rates, cell: int, age: int, policy_year: int, year: int) -> float:
    """Accepted claims per year of exposure."""
    rate = r.incidence[cell, min(age, AGES - 1)] * r.incidence_multiplier[cell]
    rate *= r.incidence_selection[cell, min(policy_year, POLICY_YEARS - 1)]
    return rate * calendar_factor(r, r.incidence_calendar[cell], year)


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

    for january in range(-(first % 12), len(to.trend), 12):
        factor = calendar_factor(r, r.incidence_calendar[cell], (first + january) // 12)
        to.trend[max(january, 0) : january + 12] = factor
    return select_years
