"""The arrays of the simulation's kernels: shared inputs, one life's state, and the output."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import COVERS
from lossbook.studies.simulation.spells import Spells
from lossbook.studies.simulation.timeline import Timeline

#: Stands for "never", as the month of an event.
NO_MONTH = 2**30
#: A claimant is an invalid after this many months.
INCAPACITY_MONTHS = 36

#: The measures of `SimulatedFlows.premiums`, `.claims` and `.lives`. PV is a present value. INCOME
#: is the present value of investment income on unearned premium or on claim reserves. HANDLED is
#: the claim count for expenses per claim, in which repeat claims weigh less.
#: CLAWED is the premium whose commission is returned on a lapse.
EARNED, PV_EARNED, POLICY_YEARS, PV_POLICY_YEARS, PREMIUM_INCOME, CLAWED, PV_CLAWED = range(7)
PREMIUM_MEASURES = PV_CLAWED + 1
INCURRED, PV_INCURRED, HANDLED, PV_HANDLED, CLAIM_INCOME, RESERVES = range(6)
IN_FORCE, ON_CLAIM, INVALID = range(3)

#: A path's streams of random numbers. EXIT_CHOICES decides between a death and a lapse in the same
#: month, and whether a death is insured. Each kind of cover has a stream, from CLAIMS on.
DEATHS, LAPSES, EXIT_CHOICES, AFTER_CLAIM, CLAIMS = range(5)


class SimulatedFlows(NamedTuple):
    """The simulation's output, summed over lives. Reserves and lives are at each year's end."""

    premiums: Floats  # [segment, path, year, measure]
    claims: Floats  # [segment, path, year, measure]
    lives: Floats  # [path, year, state]

    @classmethod
    def zeros(cls, segments: int, paths: int, years: int) -> "SimulatedFlows":
        return cls(
            np.zeros((segments, paths, years, PREMIUM_MEASURES)),
            np.zeros((segments, paths, years, RESERVES + 1)),
            np.zeros((paths, years, INVALID + 1)),
        )


class Behaviour(NamedTuple):
    """The options that make a life's future depend on its past claims. By default all are off."""

    one_claim_at_a_time: bool = False
    repeat_claim_saving: float = 0.0
    #: The highest yearly lapse rate after a claim; 0 leaves lapses alone.
    claim_lapse_cap: float = 0.0


class SimulationModel(NamedTuple):
    """The inputs of the simulation that all lives share, other than their projection."""

    timeline: Timeline
    spells: Spells
    behaviour: Behaviour
    kind: Ints  # [cell], the cover's place in COVERS
    unreported: Floats  # [cell, months since the event], share unreported; the last is 0
    claim_income: Floats  # [segment, month], `Timeline.income_on_claims`

    @classmethod
    def of(
        cls,
        cells: pd.DataFrame,
        timeline: Timeline,
        spells: Spells,
        patterns: list[Floats],
        reported: dict[str, Floats],
        behaviour: Behaviour,
    ) -> "SimulationModel":
        """`patterns` are the segments' payment patterns, and `reported` the covers' shares of
        claims reported, by month from the event."""
        unreported = np.zeros((len(cells), max(map(len, reported.values()), default=0) + 1))
        for cover, shares in reported.items():
            unreported[cells["cover"] == cover, : len(shares)] = np.maximum(1 - shares, 0)
        return cls(
            timeline,
            spells,
            behaviour,
            np.array([COVERS.index(cover) for cover in cells["cover"]]),
            unreported,
            np.array([timeline.income_on_claims(pattern) for pattern in patterns]),
        )


#: The columns of `LifeState.covers`. COVER is the cover's row in the shard, and SLOT its segment's
#: index in `SimulatedFlows`. Its months are FIRST up to STOP, and month t is at AT + t in
#: `CoverMonths.values`. The last five columns are set anew on each path. ENDED_MONTH is that of a
#: claim that ends the cover.
(
    COVER,
    CELL,
    SEGMENT,
    SLOT,
    FIRST,
    STOP,
    AT,
    DEATH_MONTH,
    LAPSE_MONTH,
    ENDED_MONTH,
    NEXT_CLAIM_MONTH,
    DRAW_COUNT,
) = range(12)


class LifeState(NamedTuple):
    """Working arrays for the life being simulated, reused from one life to the next.

    Its covers' months are laid end to end: month `t` of cover `c` is at `offset[c] + t`.
    """

    covers: Ints  # [cover, column]
    offset: Ints  # [cover]
    exit_rate: Floats  # [death or lapse, month], the highest among its covers
    exit_hazard: Floats  # [death or lapse, month], cumulative to each month's end
    claim_hazard: Floats  # [cover and month], cumulative to each month's end
    claim_moment: Floats  # [cover], how far into its month the next claim comes
    year_so_far: Floats  # [cover and month, measure], premiums of the year's earlier months
    whole_years: Floats  # [cover, year and measure]
    counted: Ints  # [year], the last path on which it was counted as a claimant

    @classmethod
    def empty(cls, covers: int, cover_months: int, timeline: Timeline) -> "LifeState":
        months, years = len(timeline.year), len(timeline.december)
        return cls(
            np.empty((covers, DRAW_COUNT + 1), np.int64),
            np.empty(covers, np.int64),
            np.empty((2, months)),
            np.empty((2, months)),
            np.empty(cover_months),
            np.empty(covers),
            np.empty((cover_months, PREMIUM_MEASURES)),
            np.empty((covers, years * PREMIUM_MEASURES)),
            np.empty(years, np.int64),
        )
