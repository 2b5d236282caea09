"""Fitting continuance curves to a close's claims, and choosing the one that each cover uses."""

import numpy as np
import pandas as pd

from lossbook.close import Close
from lossbook.covers import MONTHLY_COVERS
from lossbook.experience import Continuance, kaplan_meier, reserve_factors
from lossbook.experience.benefits import Benefits
from lossbook.experience.claim_durations import MIN_AT_RISK, STEPS, age_windows, fit_continuance
from lossbook.experience.deferred import DAYS_A_MONTH, MAX_MONTHS
from lossbook.findings import Finding
from lossbook.steps.claim_facts import accepted_claims, due_by, spells
from lossbook.steps.continuance import BOOK, TABLE, Curves, benefit_terms, store_curves
from lossbook.steps.continuance_tables import read_continuance
from lossbook.steps.optional_marts import write_if_any
from lossbook.wording import counted

#: Findings are made when this share of a claim's cost lies past the durations observed, when a
#: table stops with this share of claimants left, and when payments are this far from the terms.
NOTABLE = 0.15


def study_continuance(close: Close) -> list[Finding]:
    """Write `continuance_curves` and the marts of continuance."""
    settings = close.settings.experience.continuance
    on_experience = close.settings.assumptions.basis == "experience"
    all_claims, schemes = accepted_claims(close), close.read("schemes")
    curves: Curves = {}
    findings: list[Finding] = []
    used, estimates, factors = {}, [], []
    for cover in sorted(set(schemes["cover"]) & set(MONTHLY_COVERS)):
        claims, terms = all_claims[all_claims["cover"] == cover], schemes[schemes["cover"] == cover]
        durations = spells(claims)
        observed = durations[durations["exit"] > durations["entry"]]
        ended = int(observed["ended"].sum())
        if ended >= settings.min_claims:
            ages = observed["entry_age"] if ended >= settings.min_claims_by_age else None
            curve = fit_continuance(observed["entry"], observed["exit"], observed["ended"], ages)
            curves[cover, BOOK] = curve
            estimates.append(_estimates(observed, curve).assign(cover=cover))
            if on_experience:
                used[cover] = BOOK
        if table := settings.tables.get(cover):
            curves[cover, TABLE] = read_continuance(close, table, findings)
            if table.use:
                used[cover] = TABLE

        if used.get(cover) == TABLE:
            findings += _table_findings(cover, curves[cover, TABLE], terms)
        elif used.get(cover) == BOOK:
            findings += _duration_findings(cover, durations)
            findings += _curve_findings(cover, curves[cover, BOOK], observed, terms)
            findings += _payment_findings(cover, claims)
        elif on_experience:
            message = (
                f"{counted(ended, f'{cover} claim has', f'{cover} claims have')} ended, and a "
                "continuance curve needs "
                f"{settings.min_claims}. The standard claim_months is used."
            )
            findings.append(Finding("claims", f"thin_{cover}_continuance", message))
        for source in (BOOK, TABLE):
            if (cover, source) in curves:
                span = (observed["entry"].min(), observed["exit"].max()) if source == BOOK else ()
                rate = close.settings.reserving.discount_rate
                rows = _factors(curves[cover, source], rate, *span)
                factors.append(
                    rows.assign(cover=cover, source=source, used=used.get(cover) == source)
                )
    store_curves(close, curves, used)
    write_if_any(close, "continuance_estimates", estimates)
    write_if_any(close, "continuance", factors)
    return findings


def _estimates(observed: pd.DataFrame, curve: Continuance) -> pd.DataFrame:
    """Kaplan-Meier beside the smoothed curve: for all ages and, if it varies by age, by window."""
    groups = [(np.nan, observed)]
    if len(curve.ages) > 1:
        groups += list(observed.groupby(age_windows(observed["entry_age"])))
    frames = []
    for window, claims in groups:
        entry, exit_ = np.sort(claims["entry"]), np.sort(claims["exit"])
        days = STEPS[(entry[0] < STEPS) & (exit_[-1] >= STEPS)]
        crude = kaplan_meier(claims["entry"], claims["exit"], claims["ended"])
        row = np.searchsorted(crude["time"], days, side="right")
        mix = np.bincount(curve.rows(claims["entry_age"]), minlength=len(curve.ages))
        columns = {
            "entry_age_from": window,
            "duration_days": days,
            "at_risk": np.searchsorted(entry, days) - np.searchsorted(exit_, days),
            "ended_count": np.diff(np.append(0, crude["events"].cumsum())[row], prepend=0),
            "survival": np.append(1, crude["survival"])[row],
            "std_error": np.append(0, crude["std_error"])[row],
            "smoothed_survival": mix @ (curve.at(days) / curve.at(entry[:1])) / mix.sum(),
        }
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames)


def _factors(
    curve: Continuance, rate: float, first_day: float = 0, last_day: float = np.inf
) -> pd.DataFrame:
    """Survivors and reserve factors by entry age and month, over the durations observed."""
    last_month = min(last_day + DAYS_A_MONTH - 1, curve.days[-1]) // DAYS_A_MONTH
    months = np.arange(np.ceil(first_day / DAYS_A_MONTH), min(last_month, MAX_MONTHS) + 1)
    survivors = curve.at(DAYS_A_MONTH * months) / curve.at([first_day])
    ages = curve.ages if len(curve.ages) > 1 else [np.nan]
    rows = pd.DataFrame(
        {
            "entry_age": np.repeat(ages, len(months)),
            "duration_months": np.tile(months, len(ages)),
            "survival": survivors.ravel(),
            "reserve_factor": reserve_factors(survivors, rate).ravel(),
        }
    )
    return rows[rows["survival"] > 0]


def _duration_findings(cover: str, durations: pd.DataFrame) -> list[Finding]:
    inferred = int((durations["inferred"] & durations["exit"].notna()).sum())
    unknown = int(durations["exit"].isna().sum())
    if not inferred + unknown:
        return []
    message = (
        f"{inferred + unknown:,} closed {cover} claims have no end_date. For the continuance "
        f"curve, {inferred:,} take the duration that their cost implies, and {unknown:,} with no "
        "cost or no benefit are left out."
    )
    return [Finding("claims", f"{cover}_duration_inferred", message, row_count=inferred + unknown)]


def _curve_findings(
    cover: str, curve: Continuance, observed: pd.DataFrame, schemes: pd.DataFrame
) -> list[Finding]:
    horizon = int(observed["exit"].nlargest(MIN_AT_RISK).min())
    longest = max(benefit_terms(schemes), key=lambda terms: terms.last_day)
    age = np.full(2, int(observed["entry_age"].median()))
    seen, whole = Benefits.under(curve, longest).reserve(
        age, np.zeros(2, dtype=int), np.array([horizon, longest.last_day])
    )
    if seen >= (1 - NOTABLE) * whole:
        return []
    message = (
        f"Few {cover} claims have been seen past day {horizon}, where up to {1 - seen / whole:.0%} "
        "of a new claim's cost lies. The curve goes on at its last rate. Give a table under "
        "experience.continuance.tables if long claims end more slowly."
    )
    return [Finding("claims", f"{cover}_continuance_extrapolated", message)]


def _payment_findings(cover: str, claims: pd.DataFrame) -> list[Finding]:
    """Costs come from durations, so closed claims should have been paid what their terms say."""
    closed = claims[~claims["is_open"] & claims["end_day"].notna()]
    due = due_by(closed, closed["end_day"]).sum()
    paid = closed["paid"].sum() + closed["given_reserve"].sum()
    if due <= 0 or abs(paid / due - 1) <= NOTABLE:
        return []
    message = (
        f"Closed {cover} claims cost {paid / due:.0%} of what their durations, benefits and "
        "schemes' terms imply, and estimated reserves follow the terms. Check deferred_days, "
        "deferred_type, max_benefit_months and the benefits."
    )
    return [Finding("claims", f"{cover}_paid_off_terms", message, row_count=len(closed))]


def _table_findings(cover: str, curve: Continuance, schemes: pd.DataFrame) -> list[Finding]:
    end = int(curve.days[-1])
    cut_short = [
        terms
        for terms in benefit_terms(schemes)
        if terms.last_day > end
        and curve.at([end]).mean() >= NOTABLE * curve.at([terms.deferred_days]).mean()
    ]
    if not cut_short or end >= DAYS_A_MONTH * MAX_MONTHS:
        return []
    message = (
        f"The {cover} continuance table stops at month {end // DAYS_A_MONTH} with many claimants "
        f"left, and {len(cut_short)} schemes pay for longer. Nothing is costed after it: extend it."
    )
    return [Finding("assumptions", f"{cover}_table_too_short", message, row_count=len(cut_short))]
