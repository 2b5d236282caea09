"""Simulating a cover's claims: when they occur, and their yearly cost and reserves.

At each year's end a claim still open is reserved at its expected remaining cost. So on average it
is incurred at the projection's cost, and later years show only deviations from the reserve.
"""

import numpy as np

from lossbook.contracts.arrays import Terms
from lossbook.core.arrays import Floats
from lossbook.core.codes import AGES
from lossbook.core.compiled import inlined
from lossbook.projection.decrements import deaths
from lossbook.reserving.open_claims import NEGLIGIBLE
from lossbook.studies.simulation.draws import ALMOST_ONE, Key, child, exponential, first_above
from lossbook.studies.simulation.lives import CLAIM_RATE, DEATH, LAPSE, CoverMonths
from lossbook.studies.simulation.spells import draw_spell, expected_by, still_to_pay
from lossbook.studies.simulation.state import (
    AT,
    CELL,
    CLAIM_INCOME,
    CLAIMS,
    COVER,
    DRAW_COUNT,
    FIRST,
    HANDLED,
    INCAPACITY_MONTHS,
    INCURRED,
    INVALID,
    NEXT_CLAIM_MONTH,
    NO_MONTH,
    ON_CLAIM,
    PV_HANDLED,
    PV_INCURRED,
    RESERVES,
    SEGMENT,
    SLOT,
    STOP,
    LifeState,
    SimulatedFlows,
    SimulationModel,
)

#: With one claim at a time, the claim rate of healthy lives is raised to make up for time on claim,
#: by at most this factor.
MAX_HEALTHY_RATE_FACTOR = 10.0
#: Claims that last longer on average, as invalidity does, build up from the close and never reach a
#: steady share of the time.
STEADY_MONTHS = 120


@inlined
def claims_per_death(month: Floats) -> float:
    """A month's expected claims per death: 1 on a death cover, less on accidental death."""
    return month[CLAIM_RATE] / max(deaths(1.0, month[DEATH], month[LAPSE]), 1e-300)


@inlined
def spell_row(life: LifeState, c: int, months: CoverMonths, model: SimulationModel, t: int) -> int:
    """The row of `Spells` for a claim on the life's cover `c` in month `t`."""
    age = (months.age_months[life.covers[c, COVER]] + t) // 12
    return model.spells.row[life.covers[c, CELL], max(0, min(age, AGES - 1))]


@inlined
def prepare_claims(
    life: LifeState, c: int, months: CoverMonths, model: SimulationModel, terms: Terms
) -> None:
    """Fill in the cover's cumulative hazard of the claims that do not come with a death."""
    cover, total = life.covers[c], 0.0
    for t in range(cover[FIRST], cover[STOP]):
        month = months.values[:, cover[AT] + t]
        rate = month[CLAIM_RATE] / (1 - month[LAPSE] / 2)
        if terms.paid_on_death[cover[CELL]]:
            rate = rate - month[DEATH] if claims_per_death(month) > 1 + 1e-9 else 0.0
        elif terms.ends_itself[cover[CELL]]:  # the rate is the probability of the only claim
            rate = -np.log1p(-min(rate, ALMOST_ONE))
        elif model.behaviour.one_claim_at_a_time:
            # The projection's rate is per month of cover, on claim or not.
            lasting = model.spells.mean_months[spell_row(life, c, months, model, t)]
            on_claim = rate * (lasting if lasting <= STEADY_MONTHS else min(lasting, t))
            rate /= max(1 - on_claim, 1 / MAX_HEALTHY_RATE_FACTOR)
        total += rate
        life.claim_hazard[life.offset[c] + t] = total


@inlined
def next_draw(life: LifeState, c: int, model: SimulationModel, path: Key) -> tuple[Key, int]:
    """The key and counter of the cover's next random number.

    A life's covers of one kind use the same numbers, so those with equal rates claim together.
    """
    life.covers[c, DRAW_COUNT] += 1
    return child(path, CLAIMS + model.kind[life.covers[c, CELL]]), life.covers[c, DRAW_COUNT]


@inlined
def draw_next_claim(
    life: LifeState, c: int, model: SimulationModel, path: Key, since: float
) -> None:
    """Draw the month of the cover's next claim, after `since` months from the close."""
    cover = life.covers[c]
    hazard = life.claim_hazard[life.offset[c] + cover[FIRST] : life.offset[c] + cover[STOP]]
    cover[NEXT_CLAIM_MONTH] = NO_MONTH
    t = max(int(since) - cover[FIRST], -1)
    if t >= len(hazard) or len(hazard) == 0 or hazard[len(hazard) - 1] == 0:
        return
    level = exponential(*next_draw(life, c, model, path))
    if t >= 0:
        before = hazard[t - 1] if t else 0.0
        level += before + (since % 1) * (hazard[t] - before)
    t = first_above(hazard, level)
    if t < len(hazard):
        before = hazard[t - 1] if t else 0.0
        cover[NEXT_CLAIM_MONTH] = cover[FIRST] + t
        life.claim_moment[c] = min((level - before) / (hazard[t] - before), 1 - 1e-9)


@inlined
def add_claim(
    life: LifeState,
    c: int,
    model: SimulationModel,
    row: int,
    t: int,
    mean_cost: float,
    handled: float,
    u: float,
    p: int,
    flows: SimulatedFlows,
) -> int:
    """Add a claim in month `t` of path `p` to `flows`. Returns the months until it ends.

    `u` is the uniform draw of its duration, and `handled` its weight in expenses per claim.
    """
    cover, spells, timeline = life.covers[c], model.spells, model.timeline
    last = cover[STOP] - 1 - t
    ends, paid = draw_spell(spells, row, last, u)
    expected = expected_by(spells, row, last)
    unit = mean_cost / expected if expected > 0 else 0.0
    cost = unit * paid if expected > 0 else mean_cost

    out, year = flows.claims[cover[SLOT], p], timeline.year[t]
    out[year, HANDLED] += handled
    out[year, PV_HANDLED] += handled * timeline.discount[t]
    out[year, CLAIM_INCOME] += cost * model.claim_income[cover[SEGMENT], t]
    unreported, incurred_so_far, discount = model.unreported[cover[CELL]], 0.0, timeline.discount[t]
    for y in range(year, len(out)):
        month = timeline.december[y] - t
        accrued, to_pay = cost, 0.0
        if month < min(ends, last):
            if expected > 0:
                accrued = unit * spells.accrued[row, month]
                to_pay = unit * still_to_pay(spells, row, month, last)
            _count_claimant(life, y, month, p, flows)
        if y > year:
            discount = timeline.discount[timeline.december[y] - 6]
        out[y, INCURRED] += accrued + to_pay - incurred_so_far
        out[y, PV_INCURRED] += (accrued + to_pay - incurred_so_far) * discount
        late = unreported[min(month, len(unreported) - 1)]
        out[y, RESERVES] += to_pay + accrued * late
        incurred_so_far = accrued + to_pay
        if month >= min(ends, last) and late == 0:
            break
    return ends


@inlined
def add_open_claim(
    life: LifeState,
    c: int,
    model: SimulationModel,
    row: int,
    opened: int,
    last: int,
    amount: float,
    u: float,
    p: int,
    flows: SimulatedFlows,
) -> int:
    """Add to `flows` the difference between an open claim's simulated cost and its reserve.

    At the close the claim is `opened` months past its event. Returns the month in which it ends, or
    -1 if on its continuance table it has already ended.
    """
    spells, timeline = model.spells, model.timeline
    if opened >= min(last, spells.ended.shape[1]) or 1 - spells.ended[row, opened] <= NEGLIGIBLE:
        return -1
    share_ended, reserved = spells.ended[row, opened], still_to_pay(spells, row, opened, last)
    ends, paid = draw_spell(spells, row, last, min(share_ended + u * (1 - share_ended), ALMOST_ONE))
    unit = amount / reserved if reserved > 0 else 0.0
    out, incurred_so_far = (
        flows.claims[life.covers[c, SLOT], p],
        spells.accrued[row, opened] + reserved,
    )
    for y in range(len(out)):
        month = opened + 1 + timeline.december[y]
        to_pay, whole = 0.0, paid
        if month < min(ends, last):
            to_pay = still_to_pay(spells, row, month, last)
            whole = spells.accrued[row, month] + to_pay
            _count_claimant(life, y, month, p, flows)
        middle = max(timeline.december[y] - 6, timeline.december[0] // 2)
        out[y, INCURRED] += unit * (whole - incurred_so_far)
        out[y, PV_INCURRED] += unit * (whole - incurred_so_far) * timeline.discount[middle]
        incurred_so_far = whole
        mean = (expected_by(spells, row, last) - expected_by(spells, row, month)) / (
            1 - share_ended
        )
        if month >= min(ends, last) and mean <= 0:
            break
        out[y, RESERVES] += unit * (to_pay - mean)
    return ends - opened - 1


@inlined
def _count_claimant(
    life: LifeState, year: int, months_on_claim: int, p: int, flows: SimulatedFlows
) -> None:
    """Count the life as on claim or invalid at the year's end: once, however many its claims."""
    if life.counted[year] != p:
        life.counted[year] = p
        flows.lives[p, year, INVALID if months_on_claim >= INCAPACITY_MONTHS else ON_CLAIM] += 1
