"""A cover's claims: when they come, and how each passes through the yearly accounts.

At each year's end a claim still open is reserved at what it is then expected to cost. So it is
incurred at the projection's cost on average, and later years see only surprises.
"""

from lossbook.core.arrays import Floats
from lossbook.core.codes import AGES
from lossbook.core.compiled import inlined
from lossbook.projection.decrements import deaths
from lossbook.reserving.open_claims import NEGLIGIBLE
from lossbook.studies.simulation.draws import CERTAIN, Key, child, exponential, first_above
from lossbook.studies.simulation.lives import CLAIM_RATE, DEATH, LAPSE, Months
from lossbook.studies.simulation.spells import draw_spell, expected_by, still_to_pay
from lossbook.studies.simulation.state import (
    AT,
    CELL,
    CLAIM_INCOME,
    CLAIMS,
    CLAIMS_IN,
    COVER,
    DRAWN,
    FIRST,
    HANDLED,
    INCAPACITY_MONTHS,
    INCURRED,
    INVALID,
    NO_MONTH,
    ON_CLAIM,
    PV_HANDLED,
    PV_INCURRED,
    RESERVES,
    SEGMENT,
    SLOT,
    STOP,
    Flows,
    Life,
    Model,
)

#: The healthy claim more often, to make up for time on claim, but at most this many times as often.
MOST_UPLIFT = 10.0


@inlined
def claims_per_death(month: Floats) -> float:
    return month[CLAIM_RATE] / max(deaths(1.0, month[DEATH], month[LAPSE]), 1e-300)


@inlined
def spell_row(life: Life, c: int, months: Months, model: Model, t: int) -> int:
    age = (months.age_months[life.covers[c, COVER]] + t) // 12
    return model.spells.row[life.covers[c, CELL], max(0, min(age, AGES - 1))]


@inlined
def prepare_claims(life: Life, c: int, months: Months, model: Model) -> None:
    """Sum the hazard of the claims that do not come with a death."""
    cover, total = life.covers[c], 0.0
    for t in range(cover[FIRST], cover[STOP]):
        month = months.values[:, cover[AT] + t]
        rate = month[CLAIM_RATE] / (1 - month[LAPSE] / 2)
        if model.paid_on_death[cover[CELL]]:
            rate = rate - month[DEATH] if claims_per_death(month) > 1 + 1e-9 else 0.0
        elif model.behaviour.one_claim_at_a_time:
            # The projection's rate is per month of cover, on claim or not.
            on_claim = rate * model.spells.mean_months[spell_row(life, c, months, model, t)]
            rate /= max(1 - on_claim, 1 / MOST_UPLIFT)
        total += rate
        life.claim_hazard[life.own[c] + t] = total


@inlined
def next_draw(life: Life, c: int, model: Model, path: Key) -> tuple[Key, int]:
    """A life's covers of one kind read the same numbers, and so claim together if alike."""
    life.covers[c, DRAWN] += 1
    return child(path, CLAIMS + model.kind[life.covers[c, CELL]]), life.covers[c, DRAWN]


@inlined
def await_claim(life: Life, c: int, model: Model, path: Key, since: float) -> None:
    """Set the month of the cover's next claim, from `since`, in months from the close."""
    cover = life.covers[c]
    hazard = life.claim_hazard[life.own[c] + cover[FIRST] : life.own[c] + cover[STOP]]
    cover[CLAIMS_IN] = NO_MONTH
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
        cover[CLAIMS_IN] = cover[FIRST] + t
        life.claim_moment[c] = min((level - before) / (hazard[t] - before), 1 - 1e-9)


@inlined
def add_claim(
    life: Life,
    c: int,
    model: Model,
    row: int,
    t: int,
    mean_cost: float,
    handled: float,
    u: float,
    p: int,
    flows: Flows,
) -> int:
    """Account for a claim in month `t` of path `p`. Gives the months until it ends."""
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
    unreported, known, discount = model.unreported[cover[CELL]], 0.0, timeline.discount[t]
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
        out[y, INCURRED] += accrued + to_pay - known
        out[y, PV_INCURRED] += (accrued + to_pay - known) * discount
        late = unreported[min(month, len(unreported) - 1)]
        out[y, RESERVES] += to_pay + accrued * late
        known = accrued + to_pay
        if month >= min(ends, last) and late == 0:
            break
    return ends


@inlined
def add_open_claim(
    life: Life,
    c: int,
    model: Model,
    row: int,
    opened: int,
    last: int,
    amount: float,
    u: float,
    p: int,
    flows: Flows,
) -> int:
    """Account for how a claim, open `opened` months after its event, departs from its reserve.

    Gives the month in which it ends, or -1 if its table has it ended already.
    """
    spells, timeline = model.spells, model.timeline
    if opened >= min(last, spells.ended.shape[1]) or 1 - spells.ended[row, opened] <= NEGLIGIBLE:
        return -1
    gone, reserved = spells.ended[row, opened], still_to_pay(spells, row, opened, last)
    ends, paid = draw_spell(spells, row, last, min(gone + u * (1 - gone), CERTAIN))
    unit = amount / reserved if reserved > 0 else 0.0
    out, known = flows.claims[life.covers[c, SLOT], p], spells.accrued[row, opened] + reserved
    for y in range(len(out)):
        month = opened + 1 + timeline.december[y]
        to_pay, whole = 0.0, paid
        if month < min(ends, last):
            to_pay = still_to_pay(spells, row, month, last)
            whole = spells.accrued[row, month] + to_pay
            _count_claimant(life, y, month, p, flows)
        middle = max(timeline.december[y] - 6, timeline.december[0] // 2)
        out[y, INCURRED] += unit * (whole - known)
        out[y, PV_INCURRED] += unit * (whole - known) * timeline.discount[middle]
        known = whole
        mean = (expected_by(spells, row, last) - expected_by(spells, row, month)) / (1 - gone)
        if month >= min(ends, last) and mean <= 0:
            break
        out[y, RESERVES] += unit * (to_pay - mean)
    return ends - opened - 1


@inlined
def _count_claimant(life: Life, year: int, months_on_claim: int, p: int, flows: Flows) -> None:
    """A life counts once in a year, whatever the number of its claims."""
    if life.counted[year] != p:
        life.counted[year] = p
        flows.lives[p, year, INVALID if months_on_claim >= INCAPACITY_MONTHS else ON_CLAIM] += 1
