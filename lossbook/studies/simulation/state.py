"""What the simulation's kernels read, keep for the life in hand, and add to."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lossbook.core.arrays import Bools, Floats, Ints
from lossbook.core.codes import COVERS
from lossbook.studies.simulation.spells import Spells
from lossbook.studies.simulation.timeline import Timeline

#: The month of what does not happen.
NO_MONTH = 2**30
#: A claimant is an invalid after this many months.
INCAPACITY_MONTHS = 36

#: The measures of `Flows.premiums`, `Flows.claims` and `Flows.lives`. PV is a present value,
#: INCOME that of the return on reserves, and HANDLED a count in which repeat claims weigh less.
EARNED, PV_EARNED, POLICY_YEARS, PV_POLICY_YEARS, PREMIUM_INCOME = range(5)
INCURRED, PV_INCURRED, HANDLED, PV_HANDLED, CLAIM_INCOME, RESERVES = range(6)
IN_FORCE, ON_CLAIM, INVALID = range(3)

#: A path's streams of random numbers. Each kind of cover has one from CLAIMS on.
DEATHS, LAPSES, COINS, AFTER_CLAIM, CLAIMS = range(5)


class Flows(NamedTuple):
    """Sums over lives. Reserves and lives are counted at each year's end."""

    premiums: Floats  # [segment, path, year, measure]
    claims: Floats  # [segment, path, year, measure]
    lives: Floats  # [path, year, state]

    @classmethod
    def zeros(cls, segments: int, paths: int, years: int) -> "Flows":
        return cls(
            np.zeros((segments, paths, years, PREMIUM_INCOME + 1)),
            np.zeros((segments, paths, years, RESERVES + 1)),
            np.zeros((paths, years, INVALID + 1)),
        )


class Behaviour(NamedTuple):
    """The options under which a life's future depends on its path. By default all are off."""

    one_claim_at_a_time: bool = False
    repeat_claim_saving: float = 0.0
    #: The highest yearly lapse rate after a claim; 0 leaves lapses alone.
    claim_lapse_cap: float = 0.0


class Model(NamedTuple):
    """All that is common to the lives, beside their projection."""

    timeline: Timeline
    spells: Spells
    behaviour: Behaviour
    kind: Ints  # [cell], the cover's place in COVERS
    paid_on_death: Bools  # [cell]
    unreported: Floats  # [cell, months since the event], the last being 0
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
    ) -> "Model":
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
            np.array(cells["cover"].isin(["death", "accidental_death"])),
            unreported,
            np.array([timeline.income_on_claims(pattern) for pattern in patterns]),
        )


#: The columns of `Life.covers`: which cover it is, then what befalls it on the path in hand.
#: FIRST and STOP are its months, AT its month 0 in `Months.values`, SLOT its place in `Flows`.
COVER, CELL, SEGMENT, SLOT, FIRST, STOP, AT, DIES, LEAVES, CLAIMS_IN, DRAWN = range(11)


class Life(NamedTuple):
    """Room for one life. Its covers' months are laid end to end, from `own[cover] + FIRST`."""

    covers: Ints  # [cover, column]
    own: Ints  # [cover]
    exit_rate: Floats  # [death or lapse, month], the highest among its covers
    exit_hazard: Floats  # the same, summed to each month's end
    claim_hazard: Floats  # by cover and month, summed to each month's end
    claim_moment: Floats  # [cover], how far into its month the next claim comes
    year_so_far: Floats  # [cover and month, measure], premiums of the year's earlier months
    whole_years: Floats  # [cover, year and measure]
    counted: Ints  # [year], the last path on which it was counted as a claimant

    @classmethod
    def empty(cls, covers: int, cover_months: int, timeline: Timeline) -> "Life":
        months, years = len(timeline.year), len(timeline.december)
        return cls(
            np.empty((covers, DRAWN + 1), np.int64),
            np.empty(covers, np.int64),
            np.empty((2, months)),
            np.empty((2, months)),
            np.empty(cover_months),
            np.empty(covers),
            np.empty((cover_months, PREMIUM_INCOME + 1)),
            np.empty((covers, years * (PREMIUM_INCOME + 1))),
            np.empty(years, np.int64),
        )
