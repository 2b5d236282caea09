"""One cover's projection, as rows of a work array: survivors, premiums, benefits, claim rates."""

from typing import NamedTuple

from lossbook.contracts import endings
from lossbook.contracts.arrays import Covers, Terms
from lossbook.contracts.schedule import Contract, contract, fill_benefits, fill_premiums
from lossbook.core.arrays import Floats
from lossbook.core.codes import AGES
from lossbook.core.compiled import inlined
from lossbook.core.simd import WIDTH, copy, fill, last, load, running_product, store
from lossbook.core.timescale import MONTH, YEAR, position
from lossbook.projection.claim_cost import claim_count
from lossbook.projection.decrements import deaths, survivors
from lossbook.projection.early_lapses import fill_early_lapses
from lossbook.projection.ending_claims import fill_ended
from lossbook.projection.levers import NEW_PERIODIC, NEW_SINGLE, RENEWAL, SOLD, Levers
from lossbook.projection.rates import STEADY, MonthlyRates, Rates, death_rate, part_of_month
from lossbook.projection.rows import (
    ALIVE,
    BENEFIT,
    CLAIM_RATE,
    DEATH,
    DEATH_OR_ENDED,
    DUE,
    LAPSE,
    MONTHS_PAID,
    SHARE,
    SPARE,
    UNEARNED,
)


class Filled(NamedTuple):
    """What `fill_cover` has put in the work rows."""

    first: int  # the month number of their first column
    months: int  # 0 if the cover has ended, or starts after `Levers.last_month`
    months_left: int  # to the cover's end, which may be after those
    early_months: int  # those of EXTRA_REFUND and CLAWBACK
    exits: int  # the row with the rate of exits other than lapses


@inlined
def fill_cover(
    covers: Covers,
    terms: Terms,
    rates: Rates,
    levers: Levers,
    i: int,
    shift: int,
    origin: int,
    select_years: int,
    tables: MonthlyRates,
    work: Floats,
) -> Filled:
    """Fill the work rows for cover `i`, from month number `origin` or its start if that is later.

    `shift` moves a cover of new business that many 30E/360 days later, and is 0 for the run-off.
    """
    c, cell = contract(covers, terms, i, shift), covers.cell[i]
    birth = position(covers.birth_date[i]) + shift
    first = max(origin, c.start // MONTH)
    months_left = max(c.end - 1, c.start) // MONTH - first + 1
    months = min(months_left, levers.last_month - first + 1)
    if months <= 0:
        return Filled(first, 0, 0, 0, DEATH)
    actions = levers.dated[levers.plan[cell]]
    sale_month = min(first - origin, actions.shape[1] - 1)

    _fill_decrements(c, birth, first, months, rates, cell, select_years, tables, work)

    due, unearned = work[DUE][:months], work[UNEARNED][: months + 1]
    fill_premiums(c, first, due, unearned, work[SPARE])
    price = actions[NEW_PERIODIC if c.period else NEW_SINGLE, sale_month] if shift else 1.0
    if c.period:
        price *= 1 - rates.waived[cell]
    if price != 1 or levers.plan[cell]:
        _reprice(price, actions[RENEWAL][sale_month:], c.period > 0, due, unearned)

    fill_benefits(c, terms.is_monthly[cell], first, work[BENEFIT][:months])
    trend = tables.trend[first - origin :]
    _fill_claims(c, birth, first, months, months_left, terms, rates, cell, tables, trend, work)

    exits = DEATH
    has_others = covers.ended_by.shape[1] > 0 and covers.ended_by[i, 0, 0] != endings.NO_CELL
    if has_others or (terms.ends_itself[cell] and not terms.paid_on_death[cell]):
        fill_ended(covers.ended_by[i], terms, rates, cell, shift, origin, first, months, work)
        exits = DEATH_OR_ENDED
    work[ALIVE, 0] = levers.volume[cell] * (actions[SOLD, sale_month] if shift else 1.0)
    alive, leaving, lapse = running_product(1.0) * work[ALIVE, 0], work[exits], work[LAPSE]
    for t in range(0, months, WIDTH):
        alive = last(alive) * running_product(survivors(1.0, load(leaving, t), load(lapse, t)))
        store(work[ALIVE], t + 1, alive)
    early_months = fill_early_lapses(c, terms, cell, first, months, work)
    return Filled(first, months, months_left, early_months, exits)


@inlined
def age_range(covers: Covers, begin: int, stop: int) -> tuple[int, int]:
    """Bounds on the ages that the covers of one cell reach, from their start to their end."""
    least, most = 2**30, 0
    for i in range(begin, stop):
        if covers.cell[i] != covers.cell[begin]:
            break
        least = min(least, covers.start_date[i] - covers.birth_date[i])
        most = max(most, covers.last_day[i] - covers.birth_date[i])
    return max(0, least // 366 - 1), (most + 31) // 365


@inlined
def _fill_decrements(
    c: Contract,
    birth: int,
    first: int,
    months: int,
    rates: Rates,
    cell: int,
    select_years: int,
    tables: MonthlyRates,
    work: Floats,
) -> None:
    """The share of each month that is covered, and its death and lapse rates."""
    death, lapse, share = work[DEATH], work[LAPSE], work[SHARE]
    age, duration = (first * MONTH - birth) // MONTH, (first * MONTH - c.start) // MONTH
    starts_mid_month = 1 if duration < 0 else 0
    if starts_mid_month:
        death[0] = death_rate(rates, cell, (c.start - birth) // YEAR, 0, first // 12)
        lapse[0] = tables.lapse[0]
    fill(share, 0, months, 1.0)
    copy(tables.lapse, duration, lapse, starts_mid_month, months)
    t = starts_mid_month
    while t < months:
        year = (duration + t) // 12
        if rates.mortality_calendar[cell] == STEADY:
            stop = months if year >= select_years else min(months, 12 * (year + 1) - duration)
            copy(tables.death[min(year, select_years)], age, death, t, stop)
        else:
            stop = t + 12 - max((age + t) % 12, (duration + t) % 12, (first + t) % 12)
            fill(death, t, stop, death_rate(rates, cell, (age + t) // 12, year, (first + t) // 12))
        t = stop

    for t in range(0, months, max(1, months - 1)):  # the first month and the last
        covered = min((first + t + 1) * MONTH, c.end) - max((first + t) * MONTH, c.start)
        if covered < MONTH:
            share[t] = covered / MONTH
            death[t], lapse[t] = (
                part_of_month(death[t], share[t]),
                part_of_month(lapse[t], share[t]),
            )


@inlined
def _fill_claims(
    c: Contract,
    birth: int,
    first: int,
    months: int,
    months_left: int,
    terms: Terms,
    rates: Rates,
    cell: int,
    tables: MonthlyRates,
    trend: Floats,
    work: Floats,
) -> None:
    """Expected claims per cover in force as each month opens, and the months paid per claim."""
    rate, paid = work[CLAIM_RATE], work[MONTHS_PAID]
    death, lapse, share = work[DEATH], work[LAPSE], work[SHARE]
    age, duration = (first * MONTH - birth) // MONTH, (first * MONTH - c.start) // MONTH
    starts_mid_month = 1 if duration < 0 else 0
    entry_age = (c.start - birth) // MONTH

    if terms.is_death[cell]:
        for t in range(0, months, WIDTH):
            store(rate, t, deaths(1.0, load(death, t), load(lapse, t)))
    else:
        if starts_mid_month:
            yearly = tables.incidence[entry_age] * tables.selection[0] * trend[0]
            rate[0] = claim_count(1.0, yearly, share[0], lapse[0])
        for t in range(starts_mid_month, months, WIDTH):
            frequency = load(tables.incidence, age + t) * load(tables.selection, duration + t)
            store(
                rate,
                t,
                claim_count(1.0, frequency * load(trend, t), load(share, t), load(lapse, t)),
            )

    # No claim is accepted during the exclusion period.
    at_risk = c.start + terms.exclusion_days[cell]
    for t in range(min(months, (at_risk - 1) // MONTH - first + 1)):
        stop = min((first + t + 1) * MONTH, c.end)
        covered = stop - max((first + t) * MONTH, c.start)
        rate[t] *= (stop - at_risk) / covered if stop > at_risk else 0.0

    if not terms.is_monthly[cell]:
        fill(paid, 0, months, rates.months_paid[rates.curve[cell], 0, 0])  # its payout factor
        return
    copy(tables.months_paid, age, paid, starts_mid_month, months)
    by_months_left = rates.months_paid[rates.curve[cell]]
    longest = rates.longest[rates.curve[cell]]
    for t in range(max(starts_mid_month, months_left - longest + 1), months):
        paid[t] = by_months_left[min((age + t) // 12, AGES - 1), months_left - t - 1]
    if starts_mid_month:
        left = min(max(1, -((c.start - c.end) // MONTH)), longest)
        paid[0] = by_months_left[min(entry_age // 12, AGES - 1), left - 1]


@inlined
def _reprice(price: float, renewal: Floats, renews: bool, due: Floats, unearned: Floats) -> None:
    """Apply a change of premium rates to the instalments still to fall due, and to their UPR."""
    factor = 1.0
    for t in range(len(due)):
        if due[t] != 0:
            factor = price * renewal[min(t, len(renewal) - 1)] if renews else price
        due[t] *= factor
        unearned[t + 1] *= factor
