"""What real books suffer from, for a synthetic one on which to test forecasts and their ranges."""

from typing import Any

import numpy as np
import pandas as pd

from lossbook.core.arrays import Bools, Floats, Ints
from lossbook.core.timescale import NEVER, months_later
from lossbook.demo.events import DAYS_A_YEAR, as_dates
from lossbook.demo.schemes import covers_sold

#: The standard deviation of the logarithm of a cover's rate, from one calendar year to another.
_YEAR_EFFECTS = {"unemployment": 0.2, "disability": 0.08, "hospitalisation": 0.08}
_OTHER_YEAR_EFFECT = 0.04
#: The least share of its benefit that a claim is paid. The shares up to 1 are equally likely.
_LEAST_PAID = {"critical_illness": 0.2, "permanent_disability": 0.5, "disability": 0.6}
#: Three partners' delays move by one of these factors over the last three years.
_DRIFTS = (0.3, 0.5, 2.5)
#: The share of its policies that each of two partners loses in one month.
_MASS_LAPSE = 0.3


class Troubles:
    """Year effects, partial payouts, drifting delays, mass lapses and truncated claims files.

    Methods take rows of `World.terms`. With no `rng` there is no trouble, and nothing is drawn.
    """

    def __init__(
        self, terms: pd.DataFrame, valuation: int, rng: np.random.Generator | None
    ) -> None:
        self.valuation, self.is_on = valuation, rng is not None
        self.partner, partners = pd.factorize(terms["partner"])
        covers = covers_sold(terms)
        self.cover = pd.Index(covers).get_indexer(terms["cover"])
        self.least_paid = np.ones(len(terms))
        self.by_year = np.ones((len(covers), 400))
        self.slowness, self.drift = np.ones((2, len(partners)))
        self.mass_lapse, self.claims_from = np.full(len(partners), NEVER), np.zeros(len(partners))
        if rng is None:
            return
        self.least_paid = terms["cover"].map(_LEAST_PAID).fillna(1).to_numpy(float)
        spread = np.array([[_YEAR_EFFECTS.get(cover, _OTHER_YEAR_EFFECT)] for cover in covers])
        self.by_year = rng.lognormal(-(spread**2) / 2, spread, self.by_year.shape)
        self.slowness = rng.lognormal(0, 0.5, len(partners))
        self.drift[rng.choice(len(partners), len(_DRIFTS), replace=False)] = _DRIFTS
        for first_days, months_ago in ((self.mass_lapse, (6, 40)), (self.claims_from, (15, 40))):
            months = rng.integers(*months_ago, size=2)
            first_days[rng.choice(len(partners), 2, replace=False)] = months_later(
                valuation + 1, -months
            )

    def year_effect(self, cover: Any, day: Ints) -> Floats:
        """`cover` is a place in `covers_sold`."""
        return self.by_year[cover, as_dates(day).astype("datetime64[Y]").view(np.int64)]

    def greatest_year_effect(self, cover: Any) -> Floats:
        year = int(self.valuation / DAYS_A_YEAR)
        return self.by_year[:, year - 12 : year + 7].max(axis=1)[cover]

    def delay_factor(self, terms: Any, event: Any) -> Floats:
        partner = self.partner[np.asarray(terms)]
        way = np.clip(1 + (np.asarray(event) - self.valuation) / (3 * DAYS_A_YEAR), 0, 1)
        return self.slowness[partner] * self.drift[partner] ** way

    def share_paid(self, rng: np.random.Generator, terms: Any) -> Floats:
        least = self.least_paid[np.asarray(terms)]
        return rng.uniform(least, 1) if self.is_on else least

    def mean_share_paid(self, terms: Any) -> Floats:
        return (1 + self.least_paid[np.asarray(terms)]) / 2

    def mass_lapses(self, rng: np.random.Generator, terms: Ints, start: Ints, end: Ints) -> Ints:
        """The day on which each policy leaves in its partner's mass lapse, if it does."""
        if not self.is_on:
            return np.full(len(terms), NEVER)
        day = self.mass_lapse[self.partner[terms]] + rng.integers(28, size=len(terms))
        leaves = (rng.random(len(terms)) < _MASS_LAPSE) & (start < day) & (day < end)
        return np.where(leaves, day, NEVER)

    def is_on_file(self, claims: pd.DataFrame) -> Bools:
        """A partner that changed its claims system kept only the claims that were then open."""
        return claims["ended"].to_numpy() >= self.claims_from[self.partner[claims["terms"]]]
