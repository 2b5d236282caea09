"""The further decrement of claims that end cover: its own, the person's, and a co-borrower's.

Co-borrowers' lives are independent, and they lapse together. A claim in the month in which the
cover ends still counts, as it does in the month of a death.
"""

from lossbook.contracts import endings
from lossbook.contracts.arrays import Terms
from lossbook.core.arrays import Floats, Ints
from lossbook.core.compiled import inlined
from lossbook.core.simd import fill
from lossbook.core.timescale import MONTH, YEAR, position
from lossbook.projection.decrements import either
from lossbook.projection.rates import Rates, death_rate, incidence_rate, part_of_month
from lossbook.projection.rows import CLAIM_RATE, DEATH, DEATH_OR_ENDED, ENDED, LAPSE, SPARE

#: Scratch rows. One other cover's rates of death and of claim; then, for its person: the rate of
#: death, of a death that ends this cover, of other claims that do, and of claims that end only
#: theirs.
OTHER_DEATH, OTHER_CLAIM, _DIES, _DEATH_ENDS, _CLAIM_ENDS, _LEAVES = range(SPARE, SPARE + 6)


@inlined
def is_at_risk(other: Ints, shift: int, origin: int) -> bool:
    """Whether a row of `Covers.ended_by` is a cover that has not left before month `origin`."""
    left = min(other[endings.EXIT_DATE], other[endings.LAST_DAY])
    return shift > 0 or position(left) >= origin * MONTH


@inlined
def fill_ended(
    ended_by: Ints,
    terms: Terms,
    rates: Rates,
    cell: int,
    shift: int,
    origin: int,
    first: int,
    months: int,
    work: Floats,
) -> None:
    """Fill ENDED and DEATH_OR_ENDED, and take off the deaths that follow the cover's end."""
    ended, claims = work[ENDED], work[CLAIM_RATE]
    fill(ended, 0, months, 0.0)
    begin = 0
    while begin < len(ended_by) and ended_by[begin, endings.CELL] != endings.NO_CELL:
        stop = persons_end(ended_by, begin)
        _add_person(ended_by[begin:stop], terms, rates, shift, origin, first, months, work)
        begin = stop
    for t in range(months):
        if terms.paid_on_death[cell]:
            claims[t] *= 1 - ended[t] / 2
        elif terms.ends_itself[cell]:
            ended[t] = either(ended[t], min(claims[t] / (1 - work[LAPSE, t] / 2), 1.0))
        work[DEATH_OR_ENDED, t] = either(work[DEATH, t], ended[t])


@inlined
def persons_end(ended_by: Ints, begin: int) -> int:
    """Where the rows of the person on row `begin` stop."""
    stop = begin + 1
    while (
        stop < len(ended_by)
        and ended_by[stop, endings.CELL] != endings.NO_CELL
        and ended_by[stop, endings.PERSON] == ended_by[begin, endings.PERSON]
    ):
        stop += 1
    return stop


@inlined
def _add_person(
    others: Ints,
    terms: Terms,
    rates: Rates,
    shift: int,
    origin: int,
    first: int,
    months: int,
    work: Floats,
) -> None:
    """Add to ENDED the claims on one person's covers."""
    for row in (_DIES, _DEATH_ENDS, _CLAIM_ENDS, _LEAVES):
        fill(work[row], 0, months, 0.0)
    dies, death_ends = work[_DIES], work[_DEATH_ENDS]
    for k in range(len(others)):
        if not is_at_risk(others[k], shift, origin):
            continue
        fill_other_cover(others[k], terms, rates, shift, first, months, work)
        death, claim = work[OTHER_DEATH], work[OTHER_CLAIM]
        on_death = terms.paid_on_death[others[k, endings.CELL]]
        claim_ends = work[_CLAIM_ENDS if others[k, endings.ENDS_THIS] else _LEAVES]
        for t in range(months):
            dies[t] = max(dies[t], death[t])
            if on_death:
                death_ends[t] = max(death_ends[t], claim[t])
            else:
                claim_ends[t] = either(claim_ends[t], claim[t])

    # The chances that the person is still insured, and that they have not ended this cover.
    insured = spared = 1.0
    ended, claim_ends, leaves = work[ENDED], work[_CLAIM_ENDS], work[_LEAVES]
    for t in range(months):
        ending = insured * either(death_ends[t], claim_ends[t])
        ended[t] = either(ended[t], ending / spared if spared > 1e-300 else 1.0)
        spared -= ending
        insured *= (1 - dies[t]) * (1 - claim_ends[t]) * (1 - leaves[t])


@inlined
def fill_other_cover(
    other: Ints, terms: Terms, rates: Rates, shift: int, first: int, months: int, work: Floats
) -> None:
    """Fill OTHER_DEATH and OTHER_CLAIM, the monthly rates of one row of `Covers.ended_by`.

    The person's own death is a decrement already, so it is left at 0.
    """
    cell, death, claim = other[endings.CELL], work[OTHER_DEATH], work[OTHER_CLAIM]
    birth = position(other[endings.BIRTH_DATE]) + shift
    start = position(other[endings.START_DATE]) + shift
    end = position(other[endings.LAST_DAY] + 1) + shift
    at_risk = start + terms.exclusion_days[cell]
    fill(death, 0, months, 0.0)
    fill(claim, 0, months, 0.0)
    t, stop = max(start // MONTH - first, 0), min((end - 1) // MONTH - first + 1, months)
    while t < stop:
        opens, closes = max((first + t) * MONTH, start), min((first + t + 1) * MONTH, end)
        age, year = (opens - birth) // YEAR, (opens - start) // YEAR
        q = 0.0
        if other[endings.PERSON] != endings.SAME_PERSON:
            q = death_rate(rates, cell, age, year, (first + t) // 12)
        same = 1  # the months that have these rates
        if closes - opens < MONTH:
            q = part_of_month(q, (closes - opens) / MONTH)
        elif opens >= at_risk:
            elapsed = max((opens - birth) % YEAR, (opens - start) % YEAR, opens % YEAR) // MONTH
            same = min(12 - elapsed, (end - opens) // MONTH, stop - t)
        days_at_risk = max(closes - max(opens, at_risk), 0)
        if terms.is_death[cell]:
            rate = q * days_at_risk / max(closes - opens, 1)
        else:
            rate = incidence_rate(rates, cell, age, year, (first + t) // 12) * days_at_risk / YEAR
        rate = min(rate, q if terms.paid_on_death[cell] else 1.0)
        for i in range(t, t + same):
            death[i], claim[i] = q, rate
        t += same
