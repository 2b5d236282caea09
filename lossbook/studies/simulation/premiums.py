"""A cover's earned premium up to its exit, from yearly sums computed once for all paths."""

from lossbook.contracts.earning import earned_premium
from lossbook.core.arrays import Floats
from lossbook.core.compiled import inlined
from lossbook.studies.simulation.lives import CLAWBACK, CLOSING, DUE, OPENING, REFUND, SHARE
from lossbook.studies.simulation.state import (
    AT,
    CLAWED,
    EARNED,
    FIRST,
    POLICY_YEARS,
    PREMIUM_INCOME,
    PREMIUM_MEASURES,
    PV_CLAWED,
    PV_EARNED,
    PV_POLICY_YEARS,
    STOP,
    LifeState,
)
from lossbook.studies.simulation.timeline import Timeline


@inlined
def prepare_premiums(
    life: LifeState, c: int, values: Floats, timeline: Timeline, policy_share: float
) -> None:
    """Sum the cover's premiums by year, and within each year up to each month, with no exit."""
    life.whole_years[c][:] = 0.0
    for t in range(life.covers[c, FIRST], life.covers[c, STOP]):
        month = values[:, life.covers[c, AT] + t]
        year = life.whole_years[c][timeline.year[t] * PREMIUM_MEASURES :]
        for measure in range(PREMIUM_MEASURES):
            life.year_so_far[life.offset[c] + t, measure] = year[measure]
        earned = earned_premium(month[DUE], 0.0, month[OPENING], month[CLOSING])
        mean_unearned = (month[OPENING] + month[CLOSING]) / 2
        _add(year, timeline, t, earned, month[SHARE] * policy_share / 12, mean_unearned)


@inlined
def add_premiums(
    life: LifeState,
    c: int,
    values: Floats,
    timeline: Timeline,
    policy_share: float,
    exit_month: int,
    lapses: bool,
    out: Floats,
) -> None:
    """Add the cover's premiums up to `exit_month` to `out`, by year and measure."""
    runs_out = exit_month >= life.covers[c, STOP]
    years = timeline.year[life.covers[c, STOP] - 1] + 1 if runs_out else timeline.year[exit_month]
    whole = life.whole_years[c]
    for i in range(years * PREMIUM_MEASURES):
        out[i] += whole[i]
    if runs_out:
        return
    year, month = out[years * PREMIUM_MEASURES :], values[:, life.covers[c, AT] + exit_month]
    for measure in range(PREMIUM_MEASURES):
        year[measure] += life.year_so_far[life.offset[c] + exit_month, measure]
    # As in the projection, an exit falls in the middle of its month.
    earned = earned_premium(month[DUE], month[REFUND] * lapses, month[OPENING], 0.0)
    year[CLAWED] += month[CLAWBACK] * lapses
    year[PV_CLAWED] += month[CLAWBACK] * lapses * timeline.discount[exit_month]
    _add(year, timeline, exit_month, earned, month[SHARE] * policy_share / 24, month[OPENING] / 2)


@inlined
def _add(
    year: Floats,
    timeline: Timeline,
    t: int,
    earned: float,
    policy_years: float,
    mean_unearned: float,
) -> None:
    year[EARNED] += earned
    year[PV_EARNED] += earned * timeline.discount[t]
    year[POLICY_YEARS] += policy_years
    year[PV_POLICY_YEARS] += policy_years * timeline.discount[t]
    year[PREMIUM_INCOME] += mean_unearned * timeline.income[t]
