"""Incidence by age: crude rates by age band, and a piecewise linear regression on them."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from lossbook.core.arrays import Floats, Ints

#: A band of ages is widened until it expects this many claims: with fewer, its rate is noise.
MIN_CLAIMS_PER_BAND = 4
#: The fewest age bands on which a piece, and its copula, are fitted.
MIN_POINTS_PER_PIECE = 6
#: Breakpoints are first sought among at most this many ages.
MAX_BREAKPOINT_CANDIDATES = 16


@dataclass(frozen=True)
class PiecewiseLine:
    """A continuous line through the points `(knots, rates)`. The inner knots are breakpoints."""

    knots: Floats
    rates: Floats

    def at(self, ages: Floats) -> Floats:
        """The fitted rates: never negative, and flat beyond the ages fitted."""
        return np.maximum(np.interp(ages, self.knots, self.rates), 0)

    def piece(self, ages: Floats) -> Ints:
        return np.searchsorted(self.knots[1:-1], ages)


def age_bands(by_age: pd.DataFrame) -> pd.DataFrame:
    """Pool neighbouring rows of `age`, `exposure_years`, `claims` and `expected_claims`.

    Bands are cut on expected claims, scaled to the actual total, so noise does not move them.
    """
    rows = by_age[by_age["exposure_years"] > 0].sort_values("age")
    shape = rows["expected_claims"] if rows["expected_claims"].sum() > 0 else rows["exposure_years"]
    likely = shape * rows["claims"].sum() / shape.sum()
    band, bands, filled = 0, [], 0.0
    for claims in likely:
        bands.append(band)
        band, filled = (
            (band + 1, 0.0) if filled + claims >= MIN_CLAIMS_PER_BAND else (band, filled + claims)
        )
    pooled = (
        rows.assign(likely=likely, weighted=rows["age"] * rows["exposure_years"])
        .groupby(np.minimum(bands, max(band - 1, 0)))
        .agg(
            first_age=("age", "min"),
            last_age=("age", "max"),
            **{c: (c, "sum") for c in ("exposure_years", "claims", "likely", "weighted")},
        )
    )
    exposure = pooled["exposure_years"]
    return pooled.assign(
        age=pooled.pop("weighted") / exposure,
        crude_rate=pooled["claims"] / exposure,
        std_error=np.sqrt(pooled.pop("likely")) / exposure,
    ).drop(columns=["weighted", "likely"], errors="ignore")


def fit_pieces(
    ages: Floats, rates: Floats, std_errors: Floats, max_pieces: int = 3
) -> PiecewiseLine:
    """Weighted least squares on rising `ages`, with the number of pieces chosen by BIC."""
    from pwlf import PiecewiseLinFit

    model, n = PiecewiseLinFit(ages, rates, weights=1 / std_errors), len(ages)

    def squares(breaks: Floats) -> float:
        if np.bincount(np.searchsorted(breaks, ages), minlength=len(breaks) + 1).min() < min(
            MIN_POINTS_PER_PIECE, n
        ):
            return np.inf
        return float(model.fit_with_breaks(np.r_[ages[0], breaks, ages[-1]]))

    def criterion(breaks: Floats) -> float:
        # A breakpoint costs three parameters: its place is the best of many tried.
        return n * np.log(max(squares(breaks) / n, 1e-12)) + 3 * len(breaks) * np.log(n)

    inner = ((ages[1:] + ages[:-1]) / 2)[MIN_POINTS_PER_PIECE - 1 : n - MIN_POINTS_PER_PIECE]
    candidates = (
        np.unique(
            np.quantile(inner, np.linspace(0, 1, MAX_BREAKPOINT_CANDIDATES), method="nearest")
        )
        if len(inner)
        else inner
    )
    fits = [np.empty(0)]
    for count in range(1, min(max_pieces, n // MIN_POINTS_PER_PIECE)):
        rough = min(map(np.array, combinations(candidates, count)), key=squares)
        refined = np.sort(model.fit_guess(rough)[1:-1])
        fits.append(min(rough, refined, key=squares))
    knots = np.r_[ages[0], min(fits, key=criterion), ages[-1]]
    model.fit_with_breaks(knots)
    return PiecewiseLine(knots, model.predict(knots))
