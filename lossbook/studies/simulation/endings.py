"""Simulating the month in which a claim on another of the policy's covers ends a cover.

Each such claim is drawn with the random numbers of the person who makes it. So it is the claim that
the person's own simulation gives, in whichever shard they are.
"""

from lossbook.contracts import endings
from lossbook.contracts.arrays import Terms
from lossbook.core.arrays import Floats, Ints
from lossbook.core.compiled import inlined
from lossbook.projection.ending_claims import persons_end
from lossbook.studies.simulation.draws import Key, child, exponential, first_above, uniform
from lossbook.studies.simulation.state import CLAIMS, DEATHS, EXIT_CHOICES, NO_MONTH


@inlined
def draw_ending(
    ended_by: Ints, hazards: Floats, terms: Terms, kind: Ints, key: Key, path: int, own: Key
) -> int:
    """The month, from the cover's first, in which another cover's claim ends it, or NO_MONTH.

    `hazards` are its months of `CoverMonths.others`, and `own` is its life's key on this path.
    """
    ends, begin = NO_MONTH, 0
    while begin < len(ended_by) and ended_by[begin, endings.CELL] != endings.NO_CELL:
        stop, person = persons_end(ended_by, begin), ended_by[begin, endings.PERSON]
        draws = own if person == endings.SAME_PERSON else child(child(key, int(person)), path)
        dies = _month(hazards[begin, 0], exponential(child(draws, DEATHS), 0))
        leaves, claims = dies, NO_MONTH
        for k in range(begin, stop):
            cell, t = ended_by[k, endings.CELL], NO_MONTH
            if not terms.paid_on_death[cell]:
                t = _month(hazards[k, 1], exponential(child(draws, CLAIMS + kind[cell]), 1))
            elif dies < NO_MONTH and uniform(child(draws, EXIT_CHOICES), 1) < hazards[k, 1, dies]:
                t = dies
            if ended_by[k, endings.ENDS_THIS]:
                claims = min(claims, t)
            else:
                leaves = min(leaves, t)
        if claims <= leaves:
            ends = min(ends, claims)
        begin = stop
    return ends


@inlined
def _month(hazard: Floats, threshold: float) -> int:
    t = first_above(hazard, threshold)
    return t if t < len(hazard) else NO_MONTH
