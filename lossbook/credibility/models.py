"""The credibility models of one country and cover, each with a simpler one to fall back on."""

from dataclasses import dataclass, replace

import numpy as np

from lossbook.core.arrays import Floats, Ints, quotient
from lossbook.credibility.hierarchy import Hierarchy, fit_hierarchy
from lossbook.credibility.regression import TooLittleDataError, fit_lines
from lossbook.credibility.variances import Method, sum_by

#: A trend may not take an estimate further than this factor from the one without it.
MAX_TREND_FACTOR = 2


@dataclass(frozen=True)
class Counts:
    """Claims, and the exposure or expected claims that they are set against, as [scheme, year]."""

    claims: Floats
    weight: Floats
    partner: Ints  # [scheme], numbered from 0
    #: [year], from the middle of the twelve months to be forecast.
    time: Floats
    #: The least and greatest standard deviation between schemes, as shares of their mean.
    spread: tuple[float, float]

    @property
    def mean(self) -> float:
        """Claims per unit of weight. It is also the Poisson variance, a floor on the within one."""
        return float(self.claims[self.weight > 0].sum() / self.weight.sum())

    def observations(self) -> tuple[Floats, Floats, Ints]:
        """The ratio, weight and scheme of each scheme and year, as flat arrays."""
        scheme = np.repeat(np.arange(len(self.claims)), self.claims.shape[1])
        return quotient(self.claims, self.weight).ravel(), self.weight.ravel(), scheme

    def hierarchy(self, parents: list[Ints], method: Method) -> Hierarchy:
        least, most = ((share * self.mean) ** 2 for share in self.spread)
        return fit_hierarchy(*self.observations(), parents, method, self.mean, least, most)


@dataclass(frozen=True)
class Estimates:
    """One model's estimates of claims per unit of weight, by scheme, by partner and overall."""

    fitted_as: str
    schemes: Floats
    partners: Floats
    country: float
    z: Floats
    within_variance: float = np.nan
    between_variance: float = np.nan
    #: Why the model is not the one asked for.
    fallback: str = ""


def estimate(counts: Counts, model: str, method: Method) -> Estimates | None:
    """Fit `model`, or its fallback. None when there is no exposure, or no claim."""
    if not counts.claims[counts.weight > 0].any():
        return None
    if model == "raw":
        return _raw(counts)
    simple = _buhlmann_straub(counts, method)
    if model == "buhlmann_straub" or simple.fallback:
        return simple
    return _jewell(counts, method, simple) if model == "jewell" else _trend(counts, simple)


def _raw(counts: Counts) -> Estimates:
    claims, weight = counts.claims.sum(axis=1), counts.weight.sum(axis=1)
    of_partner = sum_by(counts.partner, claims), sum_by(counts.partner, weight)
    partners = quotient(*of_partner, counts.mean)
    schemes = quotient(claims, weight, partners[counts.partner])
    return Estimates("raw", schemes, partners, counts.mean, z=1.0 * (weight > 0))


def _buhlmann_straub(counts: Counts, method: Method) -> Estimates:
    fit = counts.hierarchy([np.zeros_like(counts.partner)], method)
    level, years = fit.levels[0], (counts.weight > 0).sum(axis=1)
    fitted_as, fallback = "buhlmann_straub", ""
    if np.count_nonzero(years) < 2:
        fitted_as, fallback = "country_mean", "the country has one scheme with experience"
    elif years.max() < 2:
        fitted_as, fallback = "poisson", "one year cannot show how much claims vary by chance"
    partners = np.full(counts.partner.max() + 1, fit.collective)
    variances = fit.within_variance, level.variance
    return Estimates(
        fitted_as, level.estimate, partners, fit.collective, level.z, *variances, fallback
    )


def _jewell(counts: Counts, method: Method, simple: Estimates) -> Estimates:
    schemes = np.bincount(counts.partner, counts.weight.any(axis=1))
    if np.count_nonzero(schemes) < 2 or schemes.max() < 2:
        return replace(simple, fallback="Jewell needs two partners, and one with two schemes")
    fit = counts.hierarchy([np.zeros(len(schemes), dtype=int), counts.partner], method)
    partners, leaves = fit.levels
    variances = fit.within_variance, leaves.variance
    return Estimates(
        "jewell", leaves.estimate, partners.estimate, fit.collective, leaves.z, *variances
    )


def _trend(counts: Counts, simple: Estimates) -> Estimates:
    ratio, weight, scheme = counts.observations()
    time = np.tile(counts.time, len(counts.claims))
    try:
        fit = fit_lines(ratio, weight, time, scheme, "iterative", "barycentre", counts.mean)
    except TooLittleDataError:
        return replace(simple, fallback="a trend needs two schemes with two years, one with three")

    def bounded(value: Floats, flat: Floats | float) -> Floats:
        return np.clip(value, flat / MAX_TREND_FACTOR, flat * MAX_TREND_FACTOR)

    country = float(bounded(fit.collective[0], simple.country))
    schemes, partners = (
        bounded(fit.lines[:, 0], simple.schemes),
        np.full_like(simple.partners, country),
    )
    return Estimates("hachemeister", schemes, partners, country, fit.z, fit.within_variance)
