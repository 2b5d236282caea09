"""A tariff: pure rates by age, term and class that pay for the portfolio's claims."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd
from pydantic import ValidationError

from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import Cover
from lossbook.pricing.flows import YearlyFlows, ratio
from lossbook.pricing.formulas import balancing_factor, commercial_rate
from lossbook.pricing.keys import TenderError, require_known
from lossbook.pricing.risks import PortfolioRisks
from lossbook.settings.loading import describe
from lossbook.settings.section import Section
from lossbook.settings.tender import Loadings, PremiumForm, Variant
from lossbook.settings.tender_portfolio import Category

AnySection = TypeVar("AnySection", bound=Section)

#: The mix of classes at an age is averaged over its neighbours, with this standard deviation in
#: years. Otherwise sampling noise would show in the grid.
_MIX_SMOOTHING_YEARS = 3.0
#: About as many rows as an Excel worksheet holds.
MAX_GRID_RATES = 1_000_000
#: Stands for a rate of 0, by which a later one could not be divided.
_NIL_RATE = 1e-30


@dataclass(frozen=True)
class CoverRates:
    #: [age, term]: the pure rate of a class sold with no loading. NaN past the age limit.
    pure: Floats
    #: [class]: 1 + the sold loading.
    sold: Floats
    #: [point, policy year]: the pure rate charged, and the flows that it multiplies.
    charged: Floats
    flows: YearlyFlows
    #: By year of sales: its flows, and the pure premium whose commission is clawed back. One year
    #: stands for all, unless the assumptions move by calendar year.
    sales: list[tuple[YearlyFlows, Floats]]


@dataclass(frozen=True)
class Tariff:
    name: str
    premium: PremiumForm
    loadings: Loadings
    #: Entry ages, or attained ages if the premium basis is attained_age.
    ages: Ints
    covers: dict[Cover, CoverRates]


def build_tariff(risks: PortfolioRisks, variant: Variant, key: str) -> Tariff:
    """The tender's tariff with the changes of `variant`, which is found under `key`."""
    tender = risks.tender
    premium = _with_changes(tender.premium, variant.premium, f"{key}.premium")
    loadings = _with_changes(tender.loadings, variant.loadings, f"{key}.loadings")
    if tender.loan_type == "none" and premium.basis == "outstanding_balance":
        where = f"{key}." if "basis" in variant.premium.model_fields_set else ""
        raise TenderError(f"{where}premium.basis", "there is no loan, so no outstanding_balance")
    for name, labels in variant.sold_loadings.items():
        require_known(f"{key}.sold_loadings", name, risks.criteria)
        for label in labels:
            require_known(f"{key}.sold_loadings.{name}", label, risks.criteria[name])

    later = (risks.terms[-1] - 1) // 12 if premium.basis == "attained_age" else 0
    ages = np.arange(risks.ages[0], risks.ages[-1] + later + 1)
    covers = {
        cover: _cover_rates(risks, cover, premium, ages, _sold_factors(risks, variant, cover))
        for cover in tender.covers
    }
    return Tariff(variant.name, premium, loadings, ages, covers)


def rate_grid(risks: PortfolioRisks, tariffs: list[Tariff]) -> pd.DataFrame:
    """A row per tariff, cover, category, age and term, for the criteria that some tariff charges.

    By attained age there is one rate for all terms, and `term_months` is blank.
    """
    tender, classes = risks.tender, risks.classes
    sold = pd.DataFrame(np.array([r.sold for t in tariffs for r in t.covers.values()]).T)
    charged = [name for name in classes if _affects_rate(sold, classes, name)]
    shown = classes.drop_duplicates(charged)[charged] if charged else classes.iloc[:1, :0]
    youngest, oldest = tender.grid.ages or (0, np.inf)
    parts: list[pd.DataFrame] = []
    for tariff in tariffs:
        attained = tariff.premium.basis == "attained_age"
        for cover, rates in tariff.covers.items():
            grid = pd.DataFrame({"age": tariff.ages}).merge(
                pd.DataFrame({"term_months": risks.terms}, dtype="Int64"), how="cross"
            )
            grid = grid.assign(pure_rate=rates.pure.ravel()).dropna()
            grid = grid[grid["age"].between(youngest, np.inf if attained else oldest)]
            if attained:
                grid = grid.drop_duplicates("age")
                grid.loc[:, "term_months"] = pd.NA
            elif tender.grid.term_months:
                grid = grid[grid["term_months"].isin(tender.grid.term_months)]
            if grid.empty:
                raise TenderError("grid.ages", f"none is under the max_age of {cover}: lower them")
            if sum(map(len, parts)) + len(shown) * len(grid) > MAX_GRID_RATES:
                raise TenderError(
                    "grid",
                    f"it has over {MAX_GRID_RATES:,} rates: choose fewer ages or term_months",
                )
            rows = shown.reset_index(drop=True).assign(tariff=tariff.name, cover=cover)
            rows = rows[["tariff", "cover", *charged]].merge(grid, how="cross")
            rows["pure_rate"] *= np.repeat(rates.sold[shown.index], len(grid))
            rows["commercial_rate"] = commercial_rate(rows["pure_rate"], tariff.loadings)
            rows["rate_with_tax"] = commercial_rate(
                rows["pure_rate"], tariff.loadings, tender.covers[cover].tax_rate
            )
            parts.append(rows)
    return pd.concat(parts, ignore_index=True)


def age_band(premium: PremiumForm, ages: Ints) -> Ints:
    """A number that is equal for ages that pay one rate. The first band includes any age below."""
    if not premium.age_bands:
        return ages
    return np.maximum(np.searchsorted(premium.age_bands, ages, "right"), 1)


def _affects_rate(sold: pd.DataFrame, classes: pd.DataFrame, name: str) -> bool:
    """Whether the sold loadings differ between the categories of the criterion `name`."""
    means = sold.groupby(classes[name]).mean()
    return not np.allclose(means, means.iloc[0], rtol=1e-12, atol=0)


def _with_changes(proposed: AnySection, changes: AnySection, key: str) -> AnySection:
    try:
        return proposed.model_validate(
            proposed.model_dump() | changes.model_dump(exclude_unset=True)
        )
    except ValidationError as error:
        raise TenderError(key, describe(error.errors()[0])) from None


def _sold_factors(risks: PortfolioRisks, variant: Variant, cover: Cover) -> Floats:
    """By class, 1 + the loading that the variant charges on `cover`."""

    def loading(name: str, label: str, category: Category) -> float:
        proposed = category.true_loading if category.sold_loading is None else category.sold_loading
        return (proposed | variant.sold_loadings.get(name, {}).get(label, {})).get(cover, 0)

    return risks.by_class(loading)


def _cover_rates(
    risks: PortfolioRisks, cover: Cover, premium: PremiumForm, ages: Ints, sold: Floats
) -> CoverRates:
    """One cover's pure rates: the reference life's, balanced age by age to pay for all claims."""
    flows, reference = risks.flows(cover, premium), risks.reference_flows(cover, premium)
    if not flows.pv_premiums.any():
        raise TenderError(f"covers.{cover}.max_age", "every life is older than this: raise it")
    points, years = risks.points, np.arange(flows.claims.shape[1])
    age = (points["entry_age"].to_numpy() - ages[0])[:, None]
    age = age + years * (premium.basis == "attained_age")
    term = np.searchsorted(risks.terms, points["term_months"])[:, None]
    cell = points["cell"].to_numpy()[:, None]

    def by_age_and_class(values: Floats) -> Floats:
        slot = (age * len(sold) + cell).ravel()
        totals = np.bincount(slot, values.ravel(), len(ages) * len(sold))
        return totals.astype(float).reshape(len(ages), -1)

    rates = _reference_rates(risks, reference, premium, len(ages))
    if premium.age_bands:
        band = age_band(premium, ages)
        pool = (band[:, None] == band).astype(float)
        exposed = by_age_and_class(flows.pv_premiums).sum(axis=1)
        weights = (exposed + 1e-9 * exposed.sum())[:, None] * np.isfinite(rates)
        rates = ratio(pool @ (weights * np.nan_to_num(rates)), pool @ weights) + 0 * rates
    else:
        pool = np.exp(-0.5 * ((ages[:, None] - ages) / _MIX_SMOOTHING_YEARS) ** 2)

    # Each class's share is its sum insured, valued at the reference rate over its own term. Its
    # true loading is what the projection finds, so sex and the effect on survival are in it.
    base = by_age_and_class(np.nan_to_num(rates)[age, term] * flows.pv_premiums)
    cost = by_age_and_class(flows.pv_claims)
    if not cost.any():
        raise TenderError(
            f"covers.{cover}", "no claim is expected: check its terms and assumptions"
        )
    pool = pool + 1e-12  # an age far from any life takes the whole portfolio's mix
    shares = pool @ base
    factor = balancing_factor(shares, np.nan_to_num(ratio(pool @ cost, shares)) - 1, sold - 1)
    factor *= cost.sum() / (factor @ base @ sold)
    pure = rates * factor[:, None]
    charged = np.nan_to_num(pure)[age, term] * sold[cell]
    sales_years = range(risks.tender.sales.years if risks.moves_by_year else 1)
    sales = [_year_of_sales(risks, cover, premium, later, charged) for later in sales_years]
    return CoverRates(pure, sold, charged, flows, sales)


def _year_of_sales(
    risks: PortfolioRisks, cover: Cover, premium: PremiumForm, years_later: int, charged: Floats
) -> tuple[YearlyFlows, Floats]:
    flows = risks.flows(cover, premium, years_later)
    if premium.basis != "attained_age" or premium.clawback_months <= 12:
        return flows, charged * flows.clawback
    # A lapse then reaches back to premiums written at earlier years' rates.
    rates = np.maximum(charged, _NIL_RATE)
    return flows, rates[:, :1] * risks.project(cover, premium, years_later, rates).clawback


def _reference_rates(
    risks: PortfolioRisks, flows: YearlyFlows, premium: PremiumForm, ages: int
) -> Floats:
    """[age, term]. By attained age, all the entry ages and terms that reach an age are pooled."""
    if premium.basis != "attained_age":
        return flows.pure_rates.reshape(ages, -1)
    insured = risks.points.groupby("term_months")["insured"].sum()
    weight = insured.reindex(risks.terms, fill_value=1e-9 * insured.sum()).to_numpy()
    entry = np.repeat(np.arange(len(risks.ages)), len(risks.terms))
    age = (entry[:, None] + np.arange(flows.claims.shape[1])).ravel()
    claims, premiums = (
        np.bincount(age, (np.tile(weight, len(risks.ages))[:, None] * pv).ravel(), ages).astype(
            float
        )
        for pv in (flows.pv_claims, flows.pv_premiums)
    )
    return np.repeat(ratio(claims, premiums)[:, None], len(risks.terms), axis=1)
