"""The reinsurance study of a close."""

from functools import reduce
from operator import add
from typing import Any

import numpy as np
import pandas as pd

from lossbook.accounts.ratios import net_of_reinsurance, result
from lossbook.close import Close
from lossbook.core.findings import Finding
from lossbook.core.messages import counted, listed
from lossbook.core.progress import tracked
from lossbook.core.timescale import month_of
from lossbook.steps.assumptions.basis import load_basis
from lossbook.steps.assumptions.plausibility import implausible_settings
from lossbook.steps.projection.flows import new_business_flows, run_off_flows, sales_volumes
from lossbook.steps.studies.population import Population
from lossbook.steps.studies.reinsurance_years import ComingYear
from lossbook.studies.reinsurance.claim_years import MONTHS
from lossbook.studies.reinsurance.copulas import HOW_TO_INSTALL, NOT_INSTALLED, has_copulas
from lossbook.studies.reinsurance.need import DisabilityStress, stress_disability
from lossbook.studies.reinsurance.treaties import BAD_YEAR_PROBABILITY, price_treaties


def study_reinsurance(close: Close) -> list[Finding]:
    """Write `reinsurance_need`, `reinsurance_treaties` and the marts of incidence by age."""
    settings, population = close.settings.studies.reinsurance, Population(close)
    year = ComingYear(population, close.query("incidence_by_age"))
    totals = _totals(year)
    needs, treaties, bands, pieces, simulated = [], [], [], [], []
    for partner, total in tracked(totals.iterrows(), "partner", len(totals)):
        years, disability = year.simulate(partner)
        priced = price_treaties(years, year.retentions, settings.treaties, total["profit_limit"])
        stressed, claims = _stress(year, partner)
        if stressed:
            bands.append(stressed.bands.assign(partner=partner))
            pieces.append(stressed.pieces.assign(partner=partner))
        row = total.to_dict() | {
            "partner": partner,
            "observed_claims": claims,
            "simulated_cost": np.quantile(disability, 1 - BAD_YEAR_PROBABILITY),
            "shortfall_1_in_200": priced["shortfall_1_in_200"][0],
        }
        needs.append(row | _verdict(row, stressed))
        treaties.append(priced.assign(partner=partner, profit_limit=total["profit_limit"]))
        simulated.append(years)

    limit = settings.profit_limit * max(totals["net_operating_profit"].sum(), 0)
    book = price_treaties(reduce(add, simulated), year.retentions, settings.treaties, limit)
    need = pd.DataFrame(needs)
    close.write("reinsurance_need", need.drop(columns="cost_in_totals"))
    close.write("reinsurance_treaties", pd.concat([book.assign(profit_limit=limit), *treaties]))
    close.write_if_any("incidence_bands", bands)
    close.write_if_any("incidence_pieces", pieces)
    findings = implausible_settings(close, "reinsurance") + _findings(close, need)
    if in_totals := sorted(set(year.segments.query("is_from_totals")["scheme_id"])):
        message = (
            f"The claims of {listed(in_totals)} are known only by their totals, and are taken as "
            "certain. So their partners' bad years, and the book's, are understated."
        )
        findings.append(Finding("studies", "reinsurance_totals", message))
    return findings


def _totals(year: ComingYear) -> pd.DataFrame:
    """By partner: next year's premium, profit, and disability cost, also on slower recoveries."""
    population, segments = year.population, year.segments
    close, portfolio = population.close, population.portfolio
    settings = close.settings.studies.reinsurance
    cells = (portfolio.cells["cover"] == "disability").to_numpy()
    slower = load_basis(close, recoveries=np.where(cells, 1 + settings.recoveries, 1))
    volumes = sales_volumes(close.read("new_business_plan"), portfolio.cells)[:1]
    flows = pd.concat(
        [
            run_off_flows(portfolio, slower, cells=cells),
            new_business_flows(portfolio, slower, volumes, cells=cells),
        ]
    )
    flows = flows[flows["month"] <= month_of(close.valuation_date) + MONTHS]
    strengthening = population.reserve_change(
        population.benefits(population.curves(), 1 + settings.recoveries)
    )
    disability = segments["cover"] == "disability"
    by_segment = {
        "earned_premium": segments["earned_premium"],
        "operating_profit": result(segments),
        "net_operating_profit": result(net_of_reinsurance(segments)),
        "projected_cost": segments["claims_incurred"] * disability,
        "cost_in_totals": segments["claims_incurred"] * segments["is_from_totals"] * disability,
        "ceded_cost": segments["ceded_claims"] * disability,
        "continuance_cost": np.bincount(flows["segment"], flows["claims_incurred"], len(segments)),
        "continuance_reserve_increase": strengthening * disability,
    }
    totals = pd.DataFrame(by_segment, dtype=float).groupby(segments["partner"]).sum()
    return totals.assign(
        profit_limit=settings.profit_limit * totals["net_operating_profit"].clip(lower=0),
        retained_share=1 - (totals["ceded_cost"] / totals["projected_cost"]).fillna(0),
    ).drop(columns="ceded_cost")


def _stress(year: ComingYear, partner: str) -> tuple[DisabilityStress | None, int]:
    """The copula stress on the partner's disability experience, if any, and its claim count."""
    rows, by_age = year.experience, year.risks[partner].disability
    experience = rows[(rows["partner"] == partner) & (rows["cover"] == "disability")]
    claims = round(experience["claims"].sum())
    if not (by_age["cost"].sum() > 0 and has_copulas()):
        return None, claims
    insured = by_age.assign(claim_cost=by_age["cost"] / by_age["count"]).reset_index()
    settings = year.population.close.settings.studies.reinsurance
    return stress_disability(experience, insured, settings, year.rng("copulas", partner)), claims


def _verdict(row: dict[str, Any], stressed: DisabilityStress | None) -> dict[str, Any]:
    """Whether reinsurance is indicated: what is kept of the stress is over the limit."""
    if stressed:
        method, mean, worst = "copula", stressed.mean_cost, stressed.stressed_cost
    else:
        method, mean = "poisson_gamma", row["projected_cost"]
        worst = max(mean, row["simulated_cost"])
    excess = (worst - mean) * row["retained_share"]
    verdict = "indicated" if excess > row["profit_limit"] else "not_indicated"
    if not mean > 0:
        method, verdict = "none", "no_disability_cover"
    elif row["cost_in_totals"] > row["projected_cost"] / 2:
        method, verdict, worst, excess = "none", "not_studied", np.nan, np.nan
    costs = {"mean_cost": mean, "stressed_cost": worst, "net_excess": excess}
    return {"method": method, **costs, "verdict": verdict}


def _findings(close: Close, need: pd.DataFrame) -> list[Finding]:
    least = close.settings.studies.reinsurance.min_claims
    simulated = need[need["method"] == "poisson_gamma"]
    is_unfitted = (simulated["observed_claims"] >= least) & (not has_copulas())
    findings = [
        Finding(
            "studies",
            "reinsurance_fallback",
            f"{row.partner} has {counted(row.observed_claims, 'disability claim')}: "
            + (f"under {least}" if row.observed_claims < least else "at too few ages")
            + " for a regression on age. Its stressed cost is the Poisson-gamma 1-in-200.",
            row_count=row.observed_claims,
        )
        for row in simulated[~is_unfitted].itertuples()
    ]
    if is_unfitted.any():
        message = (
            f"{NOT_INSTALLED}. So the stressed cost of "
            f"{listed(simulated['partner'][is_unfitted].tolist())} is the Poisson-gamma 1-in-200, "
            f"and the verdict may differ from a copula's. {HOW_TO_INSTALL}"
        )
        findings.insert(0, Finding("studies", "reinsurance_no_copulas", message))
    return findings + [
        Finding(
            "studies",
            "reinsurance_no_profit",
            f"{row.partner} is expected to make a loss next year, so any stress exceeds its limit. "
            "Reinsurance does not cure that: see its repricing.",
            amount=-row.net_operating_profit,
        )
        for row in need[need["net_operating_profit"] < 0].itertuples()
    ]
