"""Simulating a year's claims: Poisson counts on gamma-distributed rates, drawn among real lives.

An event happens to one life and one kind of cover, and is claimed on all the life's covers of that
kind. Accidental death and death count as one kind. The running time is proportional to the number
of claims, not of lives.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import pandas as pd

from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import AGES
from lossbook.core.compiled import kernel
from lossbook.projection.claim_cost import claim_cost
from lossbook.projection.threads import thread_count
from lossbook.studies.simulation import lives as rows
from lossbook.studies.simulation.draws import Key, child, first_above, uniform
from lossbook.studies.simulation.lives import DeterministicProjection, LivesShard
from lossbook.studies.simulation.spells import Spells, draw_spell, expected_by

MONTHS = 12
_YEARS_PER_TASK = 1000


def year_risks(lives: LivesShard, projection: DeterministicProjection) -> pd.DataFrame:
    """A row per cover at risk in the twelve months after the close.

    It has its expected `count` of claims and their mean `size`, and its `age` and the months of
    cover `left` at the middle of its time at risk.
    """
    months = projection.months(lives.covers)
    within = np.clip(MONTHS - months.first, 0, months.length)
    cover = np.repeat(np.arange(len(within)), within)
    month = np.arange(len(cover)) - np.repeat(np.cumsum(within) - within, within)
    values = months.values[:, months.at[cover] + month]
    claims = values[rows.ALIVE] * values[rows.CLAIM_RATE]
    cost = claim_cost(claims, values[rows.BENEFIT], values[rows.MONTHS_PAID])
    exposure = values[rows.ALIVE] * values[rows.SHARE] / 12
    count, cost, exposure = (np.bincount(cover, v, len(within)) for v in (claims, cost, exposure))
    risks = pd.DataFrame(
        {
            "life": lives.life,
            "cell": lives.covers.cell,
            "age": np.clip((months.age_months + months.first + within // 2) // 12, 0, AGES - 1),
            "left": months.length - 1 - within // 2,
            "exposure_years": exposure,
            "count": count,
            "size": cost / np.where(count > 0, count, 1),
        }
    )
    return risks[risks["count"] > 0]


class LivesAtRisk(NamedTuple):
    """The lives exposed to one kind of event. Life `n` has the covers `begin[n]:begin[n + 1]`."""

    cumulative: Floats  # [life], cumulative expected number of events
    begin: Ints
    chance: Floats  # [cover], probability of a claim, given an event on its life
    size: Floats  # [cover], mean cost of a claim
    spell_row: Ints  # [cover], its row of `Spells`
    left: Ints  # [cover], months of cover left
    slot: Ints  # [cover], its segment's index among the partner's
    retained: Floats  # [cover], share retained after its scheme's quota share

    @classmethod
    def of(cls, risks: pd.DataFrame, spells: Spells) -> "LivesAtRisk":
        """`risks` are `year_risks` in order of life, with `slot` and `retained`."""
        begin = np.flatnonzero(np.diff(risks["life"], prepend=np.nan))
        count = risks["count"].to_numpy()
        events, begin = np.maximum.reduceat(count, begin), np.append(begin, len(risks))
        return cls(
            np.cumsum(events),
            begin,
            count / np.repeat(events, np.diff(begin)),
            np.array(risks["size"], float),
            spells.row[risks["cell"], risks["age"]],
            np.array(risks["left"], np.int64),
            np.array(risks["slot"], np.int64),
            np.array(risks["retained"], float),
        )

    def event_sizes(self) -> tuple[Floats, Floats]:
        """By life, the mean retained cost of an event, and the expected number of events."""
        sizes = np.add.reduceat(self.chance * self.size * self.retained, self.begin[:-1])
        return sizes, np.diff(self.cumulative, prepend=0)


def rate_factors(relative_error: float, years: int, rng: np.random.Generator) -> Floats:
    """A factor on the claim rate for each year: gamma, of mean 1 and this standard deviation."""
    if relative_error < 1e-9:
        return np.ones(years)
    return rng.gamma(relative_error**-2, relative_error**2, years)


def parameter_error(claims: float, prior_error: float) -> float:
    """The posterior relative standard error of a rate, from a gamma prior and `claims` claims."""
    return float((claims + prior_error**-2) ** -0.5)


def simulate_years(
    at_risk: LivesAtRisk, spells: Spells, factors: Floats, retentions: Floats, slots: int, key: Key
) -> tuple[Floats, Floats]:
    """Gross claims as [year, slot], and what each excess of loss recovers as [year, retention].

    `factors` multiply the rate of events, year by year.
    """
    counts = np.random.default_rng(int(key)).poisson(at_risk.cumulative[-1] * factors)
    claims, recovered = np.zeros((len(counts), slots)), np.zeros((len(counts), len(retentions)))

    def simulate_from(first: int) -> None:
        stop = min(first + _YEARS_PER_TASK, len(counts))
        _add_claims(at_risk, spells, counts[:stop], first, retentions, key, claims, recovered)

    with ThreadPoolExecutor(thread_count()) as threads:
        list(threads.map(simulate_from, range(0, len(counts), _YEARS_PER_TASK)))
    return claims, recovered


@kernel
def _add_claims(
    at_risk: LivesAtRisk,
    spells: Spells,
    counts: Ints,
    first: int,
    retentions: Floats,
    key: Key,
    claims: Floats,
    recovered: Floats,
) -> None:
    """Draw the events of the years from `first` on, and add to `claims` and `recovered`."""
    lives = len(at_risk.cumulative)
    for year in range(first, len(counts)):
        year_key = child(key, year)
        for event in range(counts[year]):
            draws = child(year_key, event)
            level = uniform(draws, 0) * at_risk.cumulative[lives - 1]
            life = min(first_above(at_risk.cumulative, level), lives - 1)
            claim_draw, duration_draw, retained = uniform(draws, 1), uniform(draws, 2), 0.0
            for i in range(at_risk.begin[life], at_risk.begin[life + 1]):
                if claim_draw < at_risk.chance[i]:
                    row, left, cost = at_risk.spell_row[i], at_risk.left[i], at_risk.size[i]
                    _, paid = draw_spell(spells, row, left, duration_draw)
                    expected = expected_by(spells, row, left)
                    cost *= paid / expected if expected > 0 else 1.0
                    claims[year, at_risk.slot[i]] += cost
                    retained += cost * at_risk.retained[i]
            for r in range(len(retentions)):
                recovered[year, r] += max(retained - retentions[r], 0.0)
