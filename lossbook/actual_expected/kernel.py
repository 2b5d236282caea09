"""The exposure kernel: it splits exposure at every birthday, policy anniversary and 1 January."""

import math
from typing import NamedTuple

from lossbook.core.arrays import Bools, Floats, Ints
from lossbook.core.codes import AGES, POLICY_YEARS
from lossbook.core.compiled import kernel
from lossbook.core.timescale import YEAR
from lossbook.projection.rates import MAX_MORTALITY, Rates, calendar_factor

#: The last axis of the kernel's outputs.
MEASURES = [
    "exposure_at_risk",
    "expected_claims",
    "policy_years",
    "expected_lapses",
    "claims",
    "lapses",
]
AT_RISK, EXPECTED, POLICIES, EXPECTED_LAPSES, CLAIMS, LAPSES = range(6)


class ExposurePeriods(NamedTuple):
    """The period `[begin, end)` in which each cover is observed, as 30E/360 positions."""

    cell: Ints
    birth: Ints
    start: Ints
    begin: Ints
    end: Ints
    policy_share: Floats


class Risks(NamedTuple):
    """What the kernel needs of each cell, beside its rates."""

    is_death: Bools
    exclusion_days: Ints
    lapse_force: Floats  # [cell, policy year]
    pattern: Ints  # a row of `unreported`
    #: [pattern, t]: the sum, over the last `t` days (30E/360), of each day's share of claims not
    #: yet reported. It is the exposure to take off for IBNR.
    unreported: Floats


@kernel
def expose(
    periods: ExposurePeriods,
    risks: Risks,
    rates: Rates,
    until: int,
    first_cell: int,
    first_year: int,
    by_duration: Floats,
    by_age: Floats,
) -> None:
    """Add to `by_duration[cell, year, policy year]` and `by_age[cell, age]`."""
    longest = risks.unreported.shape[1] - 1
    for i in range(len(periods.cell)):
        cell, birth, start = periods.cell[i], periods.birth[i], periods.start[i]
        unreported = risks.unreported[risks.pattern[cell]]
        at_risk_from = start + risks.exclusion_days[cell]
        begin = periods.begin[i]
        while begin < periods.end[i]:
            age, duration, year = (begin - birth) // YEAR, (begin - start) // YEAR, begin // YEAR
            end = min(birth + age * YEAR, start + duration * YEAR, year * YEAR) + YEAR
            end = min(end, periods.end[i])
            age, duration = min(age, AGES - 1), min(duration, POLICY_YEARS - 1)

            risk_begins = min(max(begin, at_risk_from), end)
            ibnr_days = (
                unreported[min(until - risk_begins, longest)]
                - unreported[min(until - end, longest)]
            )
            at_risk = max(0.0, end - risk_begins - ibnr_days) / YEAR
            expected = at_risk * _claim_force(
                rates, risks.is_death[cell], cell, age, duration, year
            )
            policies = periods.policy_share[i] * (end - begin) / YEAR
            lapses = policies * risks.lapse_force[cell, duration]

            row = cell - first_cell
            _add(by_duration[row, year - first_year, duration], at_risk, expected, policies, lapses)
            _add(by_age[row, age], at_risk, expected, policies, lapses)
            begin = end


@kernel
def _claim_force(r: Rates, is_death: bool, cell: int, age: int, duration: int, year: int) -> float:
    """Expected claims per year of exposure. Exposure stops at death, so q becomes a force."""
    if is_death:
        q = r.mortality[cell, age] * r.mortality_selection[cell, duration]
        q *= calendar_factor(r, r.mortality_calendar[cell], year)
        return -math.log1p(-min(q, MAX_MORTALITY))
    rate = r.incidence[cell, age] * r.incidence_selection[cell, duration]
    return rate * calendar_factor(r, r.incidence_calendar[cell], year)


@kernel
def _add(totals: Floats, at_risk: float, expected: float, policies: float, lapses: float) -> None:
    totals[AT_RISK] += at_risk
    totals[EXPECTED] += expected
    totals[POLICIES] += policies
    totals[EXPECTED_LAPSES] += lapses
