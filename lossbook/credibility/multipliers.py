"""Each model's multiplier on the standard rates, for every scheme, partner and country."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lossbook.core.arrays import Floats, Ints
from lossbook.credibility.country import (
    country_weight,
    evidence_against_standard,
    prior_from_abroad,
)
from lossbook.credibility.models import Counts, Estimates, estimate
from lossbook.settings.assumptions import CredibilitySettings

MODELS = ("standard", "raw", "buhlmann_straub", "jewell", "hachemeister")
LABELS = ["country", "partner", "product", "scheme_id", "cover"]
NODE = ["country", "partner", "scheme_id", "cover"]
_COUNTS = ["claim_count", "expected_count"]


@dataclass(frozen=True)
class Panel:
    """Claims, exposure and expected claims as [row of `schemes`, year]. Claim-free years are 0."""

    #: A row per scheme and cover: `LABELS`, `typical_frequency` (the standard frequency to show
    #: where there is no exposure), and `mix` (its relative risk from its mix of loan types alone).
    schemes: pd.DataFrame
    years: Ints
    claims: Floats
    exposure: Floats
    expected: Floats
    valuation_date: date

    @classmethod
    def of(
        cls, schemes: pd.DataFrame, rows: pd.DataFrame, valuation_date: date, years: int
    ) -> "Panel":
        """`rows` has scheme_id, cover, year, claims, exposure_at_risk and expected_claims."""
        first, key = valuation_date.year - years + 1, ["scheme_id", "cover"]
        rows = rows[rows["year"].between(first, valuation_date.year)]
        row = pd.MultiIndex.from_frame(schemes[key]).get_indexer(
            pd.MultiIndex.from_frame(rows[key])
        )
        totals = np.zeros((len(schemes), years, 3))
        measures = rows[["claims", "exposure_at_risk", "expected_claims"]].to_numpy(float)
        np.add.at(totals, (row, rows["year"].to_numpy(int) - first), measures)
        claims, exposure, expected = np.moveaxis(np.where(totals > 1e-12, totals, 0), 2, 0)
        return cls(schemes, first + np.arange(years), claims, exposure, expected, valuation_date)

    @cached_property
    def expected_of_mix(self) -> Floats:
        """Expected claims, adjusted for each scheme's mix of loan types."""
        return np.asarray(self.expected * self.schemes["mix"].to_numpy()[:, None])

    @property
    def time(self) -> Floats:
        """Years from the middle of the coming twelve months to the middle of each year."""
        now = self.valuation_date.year + self.valuation_date.month / 12
        return (self.years + np.minimum(self.years + 1, now)) / 2 - (now + 0.5)


def fit_multipliers(
    panel: Panel,
    settings: CredibilitySettings,
    models: Sequence[str] = MODELS,
    related: Mapping[str, Sequence[str]] | None = None,
) -> pd.DataFrame:
    """A row per model and node. Partners have no scheme_id, and countries no partner either.

    `credible` is the model's estimate over the standard frequency. The country's is blended with 1,
    with its `related` covers or with other countries, at the credibility `country_z`. Every node's
    `multiplier` is its `credible` rescaled in the same proportion, to keep schemes' relativities.
    """
    pooled = _pooled_covers(panel, settings) if settings.pool_covers else {}
    labels = panel.schemes[LABELS].to_dict("records")
    groups = panel.schemes.groupby(["country", "cover"]).indices
    rows = []
    for (country, cover), group in groups.items():
        covers = [of_cover for key, of_cover in groups.items() if key[0] == country]
        totals = [[m[i].sum() for i in covers] for m in (panel.claims, panel.expected)]
        evidence = evidence_against_standard(*np.array(totals)) if settings.overrule_standard else 0
        partner = pd.factorize(np.array([labels[i]["partner"] for i in group]), sort=True)[0]
        on_exposure = settings.measure == "frequency" and cover != "death"
        weight = panel.exposure * (panel.expected > 0) if on_exposure else panel.expected_of_mix
        counts = Counts(panel.claims[group], weight[group], partner, panel.time, settings.spread)
        nodes = list(_nodes(panel, labels, group, partner))
        for model in models:
            fit = None if model == "standard" else estimate(counts, model, settings.method)
            in_frequencies = on_exposure
            if model == "jewell" and fit and group[0] in pooled:
                fit, in_frequencies = _from_pool(pooled, group, partner), False
            rows += _multipliers(nodes, model, fit, in_frequencies, settings, evidence)
    fits = pd.DataFrame(rows)
    prior, fits["leans_on"] = _priors(fits, settings, related or {})
    level = fits["country_z"] * fits["country_credible"] + (1 - fits["country_z"]) * prior
    multiplier = fits["credible"] * level / fits.pop("country_credible")
    return fits.assign(prior=prior, multiplier=multiplier)


def _nodes(
    panel: Panel, labels: list[dict[Any, Any]], group: Ints, partner: Ints
) -> Iterator[dict[str, Any]]:
    """The schemes of a country and cover, then its partners, then the country."""
    above = {"product": None, "scheme_id": None}
    members: list[tuple[Ints, dict[str, None]]] = [(group[[i]], {}) for i in range(len(group))]
    members += [(group[partner == p], above) for p in range(partner.max() + 1)]
    typical, mix = (panel.schemes[column].to_numpy() for column in ("typical_frequency", "mix"))
    for rows, blank in [*members, (group, above | {"partner": None})]:
        exposure, expected = panel.exposure[rows].sum(), panel.expected[rows].sum()
        yield (
            labels[rows[0]]
            | blank
            | {
                "exposure_years": exposure,
                "claim_count": panel.claims[rows].sum(),
                "expected_count": expected,
                "mix": panel.expected_of_mix[rows].sum() / expected
                if expected
                else mix[rows].mean(),
                "standard_frequency": expected / exposure if exposure else typical[rows].mean(),
            }
        )


def _multipliers(
    nodes: list[dict[str, Any]],
    model: str,
    fit: Estimates | None,
    in_frequencies: bool,
    settings: CredibilitySettings,
    evidence: float,
) -> list[dict[str, Any]]:
    country = nodes[-1]
    credible, z, country_z = np.ones(len(nodes)), np.zeros(len(nodes)), 0.0
    if fit is None:
        lacking = "exposure" if not country["exposure_years"] else "claims"
        if country["exposure_years"] and not country["expected_count"]:
            lacking = "standard rate to scale"
        why = "" if model == "standard" else f"the country has no {lacking}"
        fit = Estimates("standard", credible, credible, 1, z, fallback=why)
    else:
        standard = np.array([node["standard_frequency"] for node in nodes])
        credible = np.concatenate([fit.schemes, fit.partners, [fit.country]])
        credible *= [node["mix"] for node in nodes]
        if in_frequencies:
            credible = np.divide(credible, standard, out=np.ones(len(nodes)), where=standard > 0)
        z[: len(fit.z)] = fit.z
        country_z = country_weight(
            country["claim_count"],
            country["expected_count"],
            settings.full_credibility_claims,
            evidence,
        )
    shared = {
        "model": model,
        "country_credible": credible[-1],
        "fitted_as": fit.fitted_as,
        "fallback": fit.fallback,
        "within_variance": fit.within_variance,
        "between_variance": fit.between_variance,
        "country_z": 1.0 if fit.fitted_as == "raw" else country_z,
    }
    return [node | shared | {"z": z[i], "credible": credible[i]} for i, node in enumerate(nodes)]


def _priors(
    fits: pd.DataFrame, settings: CredibilitySettings, related: Mapping[str, Sequence[str]]
) -> tuple[Floats, np.ndarray]:
    """What each country's level is blended with, and that in words.

    It is the standard, moved towards the other countries' level if their claims refute it. A rare
    cover takes the level of its related covers, and a country with a blend that of those it names.
    """
    prior, leans_on = np.ones(len(fits)), np.full(len(fits), "the standard", dtype=object)
    countries = fits[fits["partner"].isna() & (fits["country_z"] > 0)]
    rows_of = fits.groupby(["country", "model", "cover"]).indices
    by_kind = countries.groupby(["model", "cover"])[_COUNTS].sum()
    totals = dict(zip(by_kind.index, by_kind.to_numpy(float), strict=True))
    counted = fits[_COUNTS].to_numpy(float) * (fits[["country_z"]].to_numpy(float) > 0)
    for (_, model, cover), rows in rows_of.items() if settings.overrule_standard else ():
        if (model, cover) in totals:
            prior[rows] = prior_from_abroad(*(totals[model, cover] - counted[rows[-1]]))
    leans_on[prior != 1] = "the standard and the other countries"
    own = prior[countries.index] + countries["country_z"] * (
        countries["credible"] - prior[countries.index]
    )
    for cover, others in related.items() if settings.borrow_from_related else ():
        kin = countries[countries["cover"].isin(others) & (countries["model"] != "raw")]
        levels, z = own[kin.index].to_numpy(), kin["country_z"].to_numpy()
        covers = kin["cover"].to_numpy()
        for (country, model), found in kin.groupby(["country", "model"]).indices.items():
            rows = rows_of.get((country, model, cover), [])
            prior[rows] = np.average(levels[found], weights=z[found])
            leans_on[rows] = f"its {' and '.join(covers[found])} experience"
    for country, weights in settings.blends.items():
        weight = countries["country"].map(weights).fillna(0).astype(float)
        for (model, cover), w in weight[weight > 0].groupby([fits["model"], fits["cover"]]):
            rows = rows_of.get((country, model, cover), [])
            prior[rows], leans_on[rows] = np.average(own[w.index], weights=w), "its blend of others"
    return prior, leans_on


#: By row of the panel: the estimate of its scheme and cover, its Z, its partner's and country's.
_Pool = dict[int, tuple[float, float, float, float]]


def _pooled_covers(panel: Panel, settings: CredibilitySettings) -> _Pool:
    """Jewell's model on actual over expected by partner, scheme and cover, for each country."""
    pool: _Pool = {}
    for group in panel.schemes.groupby("country").indices.values():
        rows = panel.schemes.iloc[group]
        scheme = pd.factorize(rows["scheme_id"], sort=True)[0]
        partner = pd.factorize(rows["partner"], sort=True)[0]
        counts = Counts(
            panel.claims[group],
            panel.expected_of_mix[group],
            partner,
            panel.time,
            settings.spread,
        )
        if rows["cover"].nunique() < 2 or not counts.claims[counts.weight > 0].any():
            continue
        partner_of = partner[np.unique(scheme, return_index=True)[1]]
        parents = [np.zeros(partner.max() + 1, dtype=int), partner_of, scheme]
        fit = counts.hierarchy(parents, settings.method)
        partners, _, leaves = fit.levels
        for i, row in enumerate(group):
            pool[row] = (
                leaves.estimate[i],
                leaves.z[i],
                partners.estimate[partner[i]],
                fit.collective,
            )
    return pool


def _from_pool(pool: _Pool, group: Ints, partner: Ints) -> Estimates:
    schemes, z, partners, country = np.array([pool[row] for row in group]).T
    first = np.unique(partner, return_index=True)[1]
    return Estimates("jewell", schemes, partners[first], country[0], z)
