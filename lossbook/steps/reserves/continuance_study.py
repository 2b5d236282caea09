"""Fitting continuance curves to a close's claims, and choosing the one that each cover uses."""

import numpy as np
import pandas as pd

from lossbook.assumptions.invalidity import INCAPACITY
from lossbook.close import Close
from lossbook.contracts.deferred_period import DAYS_A_MONTH, MAX_MONTHS
from lossbook.core.codes import MONTHLY_COVERS
from lossbook.core.findings import Finding
from lossbook.core.messages import counted
from lossbook.experience import Continuance, kaplan_meier, reserve_factors
from lossbook.experience.claim_durations import STEPS, age_windows, fit_continuance
from lossbook.steps.reserves.claims import accepted_claims, claims_by_segment, spells
from lossbook.steps.reserves.continuance import BOOK, TABLE, Curves, store_curves
from lossbook.steps.reserves.continuance_findings import (
    curve_findings,
    duration_findings,
    payment_findings,
    table_findings,
)
from lossbook.steps.reserves.continuance_tables import read_curves


def study_continuance(close: Close) -> list[Finding]:
    """Write `continuance_curves` and the marts of continuance."""
    settings = close.settings.experience.continuance
    on_experience = close.settings.assumptions.basis == "experience"
    _, all_claims = claims_by_segment(close, accepted_claims(close).query("has_policy"))
    schemes = close.read("schemes")
    findings: list[Finding] = []
    curves, used = _users_curves(close, set(schemes["cover"]), findings)
    estimates, factors = [], []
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
                used.setdefault(cover, BOOK)

        if used.get(cover) == TABLE:
            findings += table_findings(cover, curves[cover, TABLE], terms)
        elif used.get(cover) == BOOK:
            findings += duration_findings(cover, durations)
            findings += curve_findings(cover, curves[cover, BOOK], observed, terms)
            findings += payment_findings(cover, claims)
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
    if (INCAPACITY, TABLE) in curves:
        rows = _factors(curves[INCAPACITY, TABLE], close.settings.reserving.discount_rate)
        factors.append(rows.assign(cover="disability", source=INCAPACITY, used=INCAPACITY in used))
    store_curves(close, curves, used)
    close.write_if_any("continuance_estimates", estimates)
    close.write_if_any("continuance", factors)
    return findings


def _users_curves(
    close: Close, covers: set[str], findings: list[Finding]
) -> tuple[Curves, dict[str, str]]:
    """The curves of the user's tables, and the names of those in use. Adds to `findings`.

    Where invalidity is a cover, a chain from disability gives it a curve unless it has its own.
    """
    tables = close.settings.experience.continuance.tables
    found: dict[str, tuple[Continuance, bool]] = {}
    # A later table replaces an earlier: those in use come last, and disability before invalidity.
    for cover, files in sorted(tables.items(), key=lambda item: (item[1].use, item[0])):
        read = read_curves(close, cover, files, findings) if cover in covers else {}
        for name, curve in read.items():
            if name == cover or "invalidity" in covers:
                found[name] = curve, files.use
    curves = {(name, TABLE): curve for name, (curve, _) in found.items()}
    return curves, {name: TABLE for name, (_, use) in found.items() if use}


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
