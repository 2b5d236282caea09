"""Storing the chosen basis, and comparing it with the standard basis and with what was observed."""

import numpy as np
import pandas as pd

from lossbook.assumptions.adjustments import Adjustments, payout_by_cell
from lossbook.assumptions.basis import Basis
from lossbook.assumptions.invalidity import PASSAGES, follows_passages
from lossbook.assumptions.on_claim import TYPICAL_AGE
from lossbook.assumptions.overrides import rate_of
from lossbook.assumptions.standard import cell_rates
from lossbook.close import Close
from lossbook.core.arrays import Floats
from lossbook.core.codes import MONTHLY_COVERS
from lossbook.core.findings import Finding
from lossbook.steps.assumptions.basis import (
    ADJUSTMENT_TABLES,
    chosen_inputs,
    load_basis,
    standard_inputs,
    store_basis,
)
from lossbook.steps.assumptions.experience import Experience
from lossbook.steps.reserves.claims import accepted_claims, claims_by_segment
from lossbook.steps.reserves.continuance import claim_payment_sources

SCHEME = ["scheme_id", "cover"]
#: With this many lapses expected, none at all means that the extract leaves them out.
MIN_EXPECTED_LAPSES_TO_WARN = 5


def choose_basis(close: Close) -> list[Finding]:
    """Write the rest of what `load_basis` reads, and the `assumptions` and `lapse_rates` marts."""
    experience, (_, claims) = (
        Experience.stored(close),
        claims_by_segment(close, accepted_claims(close)),
    )
    adjustments = Adjustments(
        close.read("multipliers"),
        experience.loan_type_factors,
        *experience.lapse_factors(),
        close.read("payout_factors"),
    )
    for table in ADJUSTMENT_TABLES:
        if table not in ("multipliers", "payout_factors"):  # earlier assets wrote them
            close.write(table, getattr(adjustments, table))
    close.write("mean_ages", experience.mean_ages().reset_index(name="age"))

    chosen = chosen_inputs(close).build(experience.cells)
    store_basis(close, chosen)
    lapses = _lapse_rates(experience, chosen)
    close.write("lapse_rates", lapses)
    close.write("assumptions", _mart(experience, adjustments, chosen, claims))
    if close.settings.assumptions.basis == "standard":
        return []
    return _lapse_findings(experience, adjustments)


def _mart(
    experience: Experience, adjustments: Adjustments, chosen: Basis, claims: pd.DataFrame
) -> pd.DataFrame:
    close, cells = experience.close, experience.cells
    settings = close.settings.assumptions
    rows = adjustments.multipliers.dropna(subset="scheme_id").set_index(SCHEME)
    rows["credible_frequency"] = rows["credible"] * rows["standard_frequency"]
    if settings.basis == "standard":
        reason = "The standard assumption, because assumptions.basis is standard."
        rows = rows.assign(model="standard", multiplier=1.0, reason=reason)
    rows["observed_frequency"] = rows["claim_count"] / rows["exposure_years"].where(lambda e: e > 0)
    rows["chosen_frequency"] = rows["multiplier"] * rows["standard_frequency"]

    rates = zip(cells["cover"], cell_rates(cells, settings), strict=True)
    sources = cells[SCHEME].assign(
        standard_source=[rate_of(*pair).source or "book.yaml" for pair in rates],
        claim_months_source=claim_payment_sources(close, cells),
    )
    if standard_inputs(close).passages is not None:
        sources.loc[follows_passages(cells, settings), "standard_source"] = PASSAGES
    rows = rows.join(sources.groupby(SCHEME).agg(lambda texts: "; ".join(sorted(set(texts)))))
    payout = (
        payout_by_cell(adjustments.payout_factors, cells) if settings.basis == "experience" else 1.0
    )
    standard = load_basis(close, cells, standard=True)
    rows = rows.join(_claim_months(experience, standard=standard, chosen=chosen))
    rows = rows.join(cells[SCHEME].assign(payout_factor=payout).groupby(SCHEME).first())
    rows["chosen_claim_months"] /= rows["payout_factor"]
    rows["observed_claim_months"] = _observed_months(close, claims, cells)
    return rows.join(_mean_lapses(experience, chosen, SCHEME)).sort_index().reset_index()


def _claim_months(experience: Experience, **bases: Basis) -> pd.DataFrame:
    """Mean months paid if the cover lasts, over the ages at which claims are expected."""
    cells, seen = experience.cells, experience.study.by_age
    # A tiny weight at one age gives a value to the cells that have no exposure.
    cell = np.append(seen["cell"], np.arange(len(cells))).astype(int)
    age = np.append(seen["age"], np.full(len(cells), TYPICAL_AGE)).astype(int)
    weight = np.append(seen["expected_claims"], np.full(len(cells), 1e-12))
    totals = cells[SCHEME].iloc[cell].assign(weight=weight)
    for name, basis in bases.items():
        totals[f"{name}_claim_months"] = weight * basis.payments.sum(axis=2)[basis.curve[cell], age]
    totals = totals[totals["cover"].isin(MONTHLY_COVERS)].groupby(SCHEME).sum()
    return totals.div(totals.pop("weight"), axis=0)


def _observed_months(close: Close, claims: pd.DataFrame, cells: pd.DataFrame) -> pd.Series:
    """By scheme and cover, the mean cost of a claim in months of benefit, reserves included."""
    rows = claims[claims["monthly"] & ~claims["is_nil"] & (claims["benefit"] > 0)]
    rows = rows[~(rows["is_truncated"] & (rows["event_date"] < rows["claims_from"]))]
    rows = rows.merge(close.read("claim_reserves")[["claim_key", "reserve"]], on="claim_key")
    rows = rows.assign(scheme_id=cells["scheme_id"].iloc[rows["cell"]].array)
    rows["months"] = (rows["paid"] + rows["reserve"]) / rows["benefit"]
    return rows.groupby(SCHEME)["months"].mean()


def _lapse_rates(experience: Experience, chosen: Basis) -> pd.DataFrame:
    key = ["country", "partner", "scheme_id", "loan_type", "policy_year"]
    rows = _mean_lapses(experience, chosen, key).reset_index()
    return rows.assign(policy_year=rows["policy_year"] + 1)


def _mean_lapses(experience: Experience, chosen: Basis, key: list[str]) -> pd.DataFrame:
    """Yearly rates from the mean forces of lapse, on the exposure that they were fitted to."""
    rows = experience.lapse_rows
    rows = rows[rows["policy_years"] > 0]
    force = -np.log1p(-chosen.lapse[rows["cell"], rows["policy_year"]])
    rows = rows.assign(chosen=rows["policy_years"] * force)
    totals = rows.groupby(key)[["policy_years", "lapses", "expected_lapses", "chosen"]].sum()

    def rate(column: str) -> Floats:
        return np.asarray(-np.expm1(-totals[column] / totals["policy_years"]))

    return totals[["policy_years"]].assign(
        lapse_count=totals["lapses"],
        standard_lapse_rate=rate("expected_lapses"),
        observed_lapse_rate=rate("lapses"),
        chosen_lapse_rate=rate("chosen"),
    )


def _lapse_findings(experience: Experience, adjustments: Adjustments) -> list[Finding]:
    lacking = sorted(set(experience.cells["country"]) - set(adjustments.lapse_shapes["country"]))
    if not lacking:
        return []
    rows = experience.lapse_rows
    expected = rows.loc[rows["country"].isin(lacking), "expected_lapses"].sum()
    message = f"No lapse is observed in {', '.join(lacking)}: the standard lapse rates are used."
    if expected >= MIN_EXPECTED_LAPSES_TO_WARN:
        message += f" {expected:,.0f} were expected: check that the extract keeps lapsed policies."
    return [Finding("assumptions", "no_lapses", message)]
