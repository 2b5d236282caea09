"""Pricing a tender: rates, business plans, and the cost of an adverse business mix."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lossbook.core.codes import MONTHLY_COVERS
from lossbook.pricing.fidelity import fidelity_report
from lossbook.pricing.flows import ratio
from lossbook.pricing.formulas import commercial_rate
from lossbook.pricing.mixes import mix_weights, worse_mixes
from lossbook.pricing.plan import (
    ULTIMATE,
    at_horizons,
    business_plan,
    commission_rates,
    cover_accounts,
    with_plan_ratios,
)
from lossbook.pricing.portfolio import SyntheticPortfolio, draw_portfolio
from lossbook.pricing.risks import BasisOf, PortfolioRisks
from lossbook.pricing.tariff import Tariff, build_tariff, rate_grid
from lossbook.settings.tender import AS_PRICED, PROPOSED, Tender, Variant


@dataclass(frozen=True)
class Quote:
    """The result of pricing a tender: its rates, business plans and sensitivities, as frames.

    A tariff is the proposed one or one of the tender's variants. Amounts are for all the tender's
    sales, and exclude tax unless they say so.
    """

    tender: Tender
    #: By tariff: premium_type, `basis` (the premium basis), the loadings, and the scheme's
    #: commission_rate, broker_commission_rate, cooling_off_days and clawback_months.
    tariffs: pd.DataFrame
    #: By tariff, cover, category, age and term_months: pure_rate, commercial_rate, rate_with_tax.
    rates: pd.DataFrame
    #: The business plan, by tariff and year.
    plan: pd.DataFrame
    #: The plan's totals since the first sale, by tariff and horizon.
    horizons: pd.DataFrame
    #: The plan's totals by tariff and cover, to the end of the last policy.
    covers: pd.DataFrame
    #: Cross-subsidies, by tariff, criterion and category: shares, premium_per_life, loss_ratio, and
    #: the `premium_change` against the proposed tariff.
    categories: pd.DataFrame
    #: By tariff and mix, to the end of the last policy; `cost` is the technical result lost, and
    #: `rate_change_needed` what would bring the loss ratio back to that priced.
    mixes: pd.DataFrame
    #: By cover: the reference life's assumptions, at the portfolio's mean entry age.
    assumptions: pd.DataFrame
    #: The statistics of the tender or the book, beside the synthetic portfolio's.
    fidelity: pd.DataFrame
    #: What the underwriter should know before relying on the figures.
    notes: list[str]


def price_tender(
    tender: Tender, basis_of: BasisOf, book_lives: pd.DataFrame | None = None
) -> Quote:
    """Price `tender`: draw its synthetic portfolio, set each tariff, and project the plans.

    `basis_of(cells)` must return the `Basis` of assumptions for a frame of cells, as
    `standard_basis` does. `book_lives` are real lives, a row each, from which the portfolio takes
    whatever the tender does not describe. Raises `LossbookError`, naming the tender's key at fault.
    To price a tender file, see `lossbook.steps.pricing.price_file`.

    1,000 lives insured for 5,000 for a year at q = 1% claim 50,000. With 20% of the premium for
    expenses, they pay 50,000 / 0.8:

    >>> from lossbook.assumptions import standard_basis
    >>> tender = Tender(
    ...     covers=["death"],
    ...     loan_type="none",
    ...     portfolio={"entry_age": 40, "amount": 5000, "term_months": 12, "synthetic_lives": 1000},
    ...     sales={"lives": 1000},
    ...     loadings={"insurer": 0.2},
    ...     assumptions={"mortality": {"frequency": 0.01}, "lapse": [0]},
    ... )
    >>> quote = price_tender(tender, lambda c: standard_basis(c, tender.assumptions, None, 2025))
    >>> quote.plan[["claims_incurred", "earned_premium"]].sum().round().tolist()
    [50000.0, 62500.0]
    """
    portfolio = draw_portfolio(tender, book_lives)
    risks = PortfolioRisks(tender, portfolio, basis_of)
    tariffs = [build_tariff(risks, Variant(name=PROPOSED), "tender")] + [
        build_tariff(risks, variant, f"variants.{i}") for i, variant in enumerate(tender.variants)
    ]
    mixes = worse_mixes(risks, tariffs[0]) if tender.mixes is None else tender.mixes
    as_priced = np.ones(len(risks.points))
    weights = {AS_PRICED: as_priced} | {
        mix.name: mix_weights(risks, mix, f"mixes.{i}") for i, mix in enumerate(mixes)
    }
    plans = {
        (tariff.name, mix): business_plan(risks, tariff, weight)
        for tariff in tariffs
        for mix, weight in weights.items()
    }
    plan = pd.concat(plans, names=["tariff", "mix"])
    horizons = pd.concat({key: at_horizons(p) for key, p in plans.items()}, names=["tariff", "mix"])
    by_mix = with_plan_ratios(horizons.xs(ULTIMATE, level="horizon"))
    priced = by_mix.groupby("tariff").transform("first")
    by_mix["cost"] = priced["technical_result"] - by_mix["technical_result"]
    by_mix["rate_change_needed"] = by_mix["loss_ratio"] / priced["loss_ratio"] - 1
    covers = pd.concat(
        {
            (tariff.name, cover): at_horizons(cover_accounts(risks, tariff, cover, as_priced))
            for tariff in tariffs
            for cover in tariff.covers
        },
        names=["tariff", "cover"],
    )
    categories = pd.concat([_by_category(risks, t) for t in tariffs], ignore_index=True)
    proposed = categories.groupby(["criterion", "category"])["premium_per_life"].transform("first")
    categories["premium_change"] = categories["premium_per_life"] / proposed - 1
    return Quote(
        tender=tender,
        tariffs=pd.DataFrame(_terms(tender, tariff) for tariff in tariffs),
        rates=rate_grid(risks, tariffs),
        plan=with_plan_ratios(plan.xs(AS_PRICED, level="mix")).reset_index(),
        horizons=with_plan_ratios(horizons.xs(AS_PRICED, level="mix")).reset_index(),
        covers=with_plan_ratios(covers.xs(ULTIMATE, level="horizon")).reset_index(),
        categories=categories,
        mixes=by_mix.reset_index(),
        assumptions=_assumptions(risks),
        fidelity=fidelity_report(tender, portfolio),
        notes=list(_notes(risks, portfolio)),
    )


def _terms(tender: Tender, tariff: Tariff) -> dict[str, object]:
    premium, (passed_on, kept) = tariff.premium, commission_rates(tariff.loadings, tender.plan)
    return (
        {"tariff": tariff.name, "premium_type": premium.type, "basis": premium.basis}
        | tariff.loadings.model_dump()
        | {"commission_rate": passed_on, "broker_commission_rate": kept}
        | premium.model_dump(include={"cooling_off_days", "clawback_months"})
    )


def _by_category(risks: PortfolioRisks, tariff: Tariff) -> pd.DataFrame:
    points, covers = risks.points, tariff.covers.values()
    pure = np.sum([(r.charged * r.flows.earned).sum(axis=1) for r in covers], axis=0)
    points = points.assign(
        premium=commercial_rate(pure, tariff.loadings),
        claims=np.sum([r.flows.claims.sum(axis=1) for r in covers], axis=0),
    )
    parts = []
    for name, categories in risks.criteria.items():
        sums = points.groupby(risks.classes[name].to_numpy()[points["cell"]]).sum()
        sums = sums.loc[[label for label in categories if label in sums.index]]
        parts.append(
            pd.DataFrame({"tariff": tariff.name, "criterion": name, "category": sums.index}).assign(
                share_of_lives=(sums["lives"] / sums["lives"].sum()).to_numpy(),
                share_of_sum_insured=(sums["insured"] / sums["insured"].sum()).to_numpy(),
                premium_per_life=(sums["premium"] / sums["lives"]).to_numpy(),
                loss_ratio=ratio(sums["claims"].to_numpy(), sums["premium"].to_numpy()),
            )
        )
    return pd.concat(parts)


def _assumptions(risks: PortfolioRisks) -> pd.DataFrame:
    age = round(np.average(risks.points["entry_age"], weights=risks.points["lives"]))
    rows = []
    for cover in risks.tender.covers:
        basis = risks.reference_basis(cover)
        rate = basis.mortality if cover == "death" else basis.incidence
        months = basis.payments[basis.curve[0], age].sum()
        rows.append(
            {
                "cover": cover,
                "age": age,
                "standard_frequency": rate.by_age[0, age],
                "multiplier": rate.multiplier[0],
                "claim_months": months if cover in MONTHLY_COVERS else np.nan,
                "first_year_lapse": basis.lapse[0, 0],
            }
        )
    return pd.DataFrame(rows)


def _notes(risks: PortfolioRisks, portfolio: SyntheticPortfolio) -> Iterator[str]:
    tender = risks.tender
    pairs = portfolio.generator.correlations
    gaps = (pairs["expected"] - pairs["target"]).abs()
    if gaps.max() > 0.005:
        worst = pairs.loc[gaps.idxmax()]
        yield (
            "The correlations cannot all hold together, so the nearest that can are used. The "
            f"largest change is between {worst['first']} and {worst['second']}: "
            f"{worst['expected']:.2f} for {worst['target']:.2f}."
        )
    for cover, terms in tender.covers.items():
        if too_old := (portfolio.lives["entry_age"] >= terms.max_age).mean():
            yield (
                f"{max(too_old, 0.001):.1%} of lives enter at or past the age limit of {cover} "
                f"({terms.max_age}), and neither have that cover nor pay for it."
            )
    if any(terms.claim_ends == "policy" for terms in tender.covers.values()):
        joint = (portfolio.lives["co_borrower"] == "yes") & (portfolio.lives["insured_share"] >= 1)
        yield (
            f"{joint.mean():.0%} of lives have a co-borrower and are insured for the whole loan, "
            "so the other's claim can end their covers. The two are taken to be of one age."
        )
    if risks.moves_by_year and tender.sales.years > 1:
        yield (
            f"The assumptions move by calendar year. The rates are set for the sales of "
            f"{risks.year}, and later sales pay the same rates for their own years' claims."
        )
    if "sex" not in tender.criteria and (men := portfolio.criteria["sex"]["M"].share) is not None:
        yield f"criteria.sex is not given, so {men:.0%} of lives are taken to be men."
