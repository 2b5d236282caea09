"""Simulating the months of death and lapse of a life's covers, by thinning.

Each event is drawn once for the life, at the highest rate among its covers, and ends a cover with a
probability of the cover's own rate over that highest one. So covers with the same rates leave
together, and every cover leaves at exactly the rate that the projection gives it.
"""

import numpy as np

from lossbook.core.arrays import Floats
from lossbook.core.compiled import inlined
from lossbook.studies.simulation.draws import (
    ALMOST_ONE,
    Key,
    child,
    exponential,
    first_above,
    uniform,
)
from lossbook.studies.simulation.lives import DEATH, LAPSE
from lossbook.studies.simulation.state import (
    AT,
    DEATH_MONTH,
    DEATHS,
    FIRST,
    LAPSE_MONTH,
    LAPSES,
    NO_MONTH,
    STOP,
    LifeState,
)


@inlined
def prepare_exits(life: LifeState, covers: int, months: int, values: Floats) -> None:
    """Fill in the life's highest monthly rates of death and lapse, and their cumulative hazard."""
    for cause, row in ((DEATHS, DEATH), (LAPSES, LAPSE)):
        highest = life.exit_rate[cause]
        highest[:months] = 0.0
        for c in range(covers):
            for t in range(life.covers[c, FIRST], life.covers[c, STOP]):
                highest[t] = max(highest[t], values[row, life.covers[c, AT] + t])
        total, rate, hazard = 0.0, 0.0, 0.0
        for t in range(months):
            if highest[t] != rate:
                rate = highest[t]
                hazard = -np.log1p(-min(rate, ALMOST_ONE))
            total += hazard
            life.exit_hazard[cause, t] = total


@inlined
def draw_exits(life: LifeState, covers: int, months: int, values: Floats, path: Key) -> None:
    """Draw each cover's DEATH_MONTH and LAPSE_MONTH, each as if the other cause did not exist."""
    for cause, row, column in ((DEATHS, DEATH, DEATH_MONTH), (LAPSES, LAPSE, LAPSE_MONTH)):
        for c in range(covers):
            life.covers[c, column] = NO_MONTH
        key, hazard = child(path, cause), life.exit_hazard[cause][:months]
        reached, drawn, left = 0.0, 0, True
        while left:
            t = first_above(hazard, reached + exponential(key, drawn))
            if t == months:
                break
            mark, left = uniform(key, drawn + 1) * life.exit_rate[cause, t], False
            for c in range(covers):
                cover = life.covers[c]
                if cover[column] == NO_MONTH and t < cover[STOP]:
                    if t >= cover[FIRST] and mark < values[row, cover[AT] + t]:
                        cover[column] = t
                    else:
                        left = True
            reached, drawn = hazard[t], drawn + 2


@inlined
def lapse_after_claim(
    life: LifeState, months: int, recovery: int, months_claimed: int, cap: float, threshold: float
) -> int:
    """The month of an extra lapse caused by a past claim, beyond the usual ones, or NO_MONTH.

    `threshold` is an exponential draw.
    """
    usual = life.exit_hazard[LAPSES]
    for t in range(recovery + 1, months):
        healthy = t - recovery - 1
        yearly = min(cap, months_claimed / (healthy * healthy + 1) / 100)
        extra = -np.log1p(-yearly) / 12 - (usual[t] - usual[t - 1])
        threshold -= max(extra, 0.0)
        if threshold <= 0:
            return t
    return NO_MONTH
