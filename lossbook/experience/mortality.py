"""A mortality table from deaths and exposure by age."""

from dataclasses import dataclass

import numpy as np

from lossbook.core.arrays import Floats, Ints
from lossbook.experience.brass import Brass, fit_brass, logit
from lossbook.experience.smoothing import p_splines, poisson_whittaker

#: A factor's prior counts for this many expected deaths.
PRIOR_DEATHS = 10
#: Smoothed rates are kept for the ages between these quantiles of the deaths.
CENTRAL_DEATHS = (0.025, 0.975)
#: Ages over which the table passes from the smoothed rates to Brass's.
JOIN_AGES = 5
#: A Brass slope outside this range would give absurd rates at distant ages, and is replaced by 1.
BRASS_SLOPE_RANGE = (0.5, 1.5)
#: Deaths after the select years that are needed to measure selection against.
MIN_ULTIMATE_DEATHS = 30


@dataclass(frozen=True)
class MortalityTable:
    """A fitted table: `q` by age from 0, and how it was made.

    `method` is a smoother, with its `smoothing` penalty and the `brass` fit that extends it, or
    "factor", with the `factor` on the reference table.
    """

    q: Floats  # by age from 0
    method: str
    degrees_of_freedom: float = 1
    #: The smoothed q at the ages that keep it, else NaN.
    smoothed: Floats | None = None
    smoothing: float = np.nan
    brass: Brass | None = None
    factor: float = np.nan


def force(q: Floats) -> Floats:
    """The force of mortality that gives `q` over a year. Certain death counts as 99%."""
    return -np.log1p(-np.minimum(q, 0.99))


def credible_factor(deaths: float, expected: float, prior: float = 1) -> float:
    """The A/E ratio, shrunk towards `prior` as for a Poisson count with a gamma prior."""
    return (deaths + PRIOR_DEATHS * prior) / (expected + PRIOR_DEATHS)


def factor_table(
    deaths: Floats, exposure: Floats, reference: Floats, prior: float = 1
) -> MortalityTable:
    """The reference table with one A/E factor on its force, for deaths too few to graduate."""
    factor = credible_factor(deaths.sum(), float(exposure @ force(reference)), prior)
    return MortalityTable(_scaled(force(reference), factor, reference), "factor", factor=factor)


def graduate(
    deaths: Floats,
    exposure: Floats,
    reference: Floats,
    smoother: str = "p_splines",
    smoothing: float | None = None,
) -> MortalityTable:
    """Graduate a mortality table: smooth the crude rates, and extend them to all ages by Brass.

    `deaths`, central `exposure` in years, and the `reference` table's q are arrays by age from 0.
    `smoother` is "p_splines" or "whittaker_henderson", and `smoothing` its penalty, by default
    chosen from the data. Smoothed rates are kept for the ages that hold the central 95% of deaths,
    and pass over five ages into Brass's model on `reference`. The table is then scaled to expect as
    many deaths as there were. The result's `q` is the table.

    Deaths at a force of `0.0002 * 1.1 ** age`, twice the reference's, give q = 5.9% at age 60:

    >>> mu, exposure = 0.0001 * 1.1 ** np.arange(80), np.full(80, 10_000.0)
    >>> table = graduate(2 * mu * exposure, exposure, reference=1 - np.exp(-mu))
    >>> float(table.q[60].round(3))
    0.059
    """
    ages = np.arange(len(deaths))
    seen = slice(ages[exposure > 0].min(), ages[exposure > 0].max() + 1)
    if smoother == "p_splines":
        fit = p_splines(ages[seen], deaths[seen], exposure[seen], smoothing)
    else:
        fit = poisson_whittaker(deaths[seen], exposure[seen], smoothing)
    smoothed = np.full(len(ages), np.nan)
    smoothed[seen] = -np.expm1(-fit.rates)
    nearest = np.clip(ages, *np.searchsorted(deaths.cumsum() / deaths.sum(), CENTRAL_DEATHS))
    central = nearest == ages

    weights = exposure[central] * force(smoothed[central])
    brass = fit_brass(smoothed[central], reference[central], weights)
    if not BRASS_SLOPE_RANGE[0] <= brass.slope <= BRASS_SLOPE_RANGE[1]:
        gaps = logit(smoothed[central]) - logit(reference[central])
        brass = Brass(float(np.average(gaps, weights=weights)), 1.0)
    extended = logit(brass.rates(reference))
    step = (logit(smoothed) - extended)[nearest]
    joined = extended + step * np.maximum(0, 1 - np.abs(ages - nearest) / JOIN_AGES)
    mu = force(1 / (1 + np.exp(-joined)))
    return MortalityTable(
        q=_scaled(mu, float(deaths.sum() / (exposure @ mu)), reference),
        method=smoother,
        degrees_of_freedom=fit.degrees_of_freedom,
        smoothed=np.where(central, smoothed, np.nan),
        smoothing=fit.smoothing[0],
        brass=brass,
    )


def _scaled(mu: Floats, factor: float, reference: Floats) -> Floats:
    """q from a multiple of a force. The table closes at the same age as its reference."""
    return np.where(reference < 1, -np.expm1(-factor * mu), 1.0)


def selection_factors(
    deaths: Floats, expected: Floats, policy_year: Ints, stratum: Ints, prior: Floats
) -> Floats:
    """Mortality in each of the first `len(prior)` policy years, over that of the later years.

    Rows are compared within their `stratum`, such as sex and age band, so that young entrants are
    not mistaken for selection. `expected` is on an ultimate table. Each factor is shrunk to its
    `prior`, which stands if the later years have too few deaths.
    """
    years = len(prior)
    year = np.minimum(policy_year, years)
    actual = np.bincount(year, deaths, years + 1)
    if actual[-1] < MIN_ULTIMATE_DEATHS:
        return prior
    factors = np.append(prior, 1.0)
    for _ in range(200):
        selected = np.maximum(np.bincount(stratum, expected * factors[year]), 1e-300)
        level = np.bincount(stratum, deaths) / selected
        ultimate = np.bincount(year, expected * level[stratum], years + 1)
        before = factors
        factors = np.append(list(map(credible_factor, actual, ultimate, prior)), 1.0)
        if np.abs(factors - before).max() < 1e-8:
            break
    return factors[:-1]
