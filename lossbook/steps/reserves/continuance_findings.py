"""Findings on the data behind a continuance curve."""

import numpy as np
import pandas as pd

from lossbook.contracts.deferred_period import DAYS_A_MONTH, MAX_MONTHS, benefit_terms
from lossbook.core.findings import Finding
from lossbook.experience import Continuance
from lossbook.experience.claim_durations import MIN_AT_RISK
from lossbook.reserving.open_claims import ClaimAnnuity
from lossbook.steps.reserves.claims import due_by

#: Findings are made when this share of a claim's cost lies past the durations observed, when a
#: table stops with this share of claimants left, and when payments are this far from the terms.
MATERIAL_SHARE = 0.15


def duration_findings(cover: str, durations: pd.DataFrame) -> list[Finding]:
    """Warn of closed claims that have no end date."""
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


def curve_findings(
    cover: str, curve: Continuance, observed: pd.DataFrame, schemes: pd.DataFrame
) -> list[Finding]:
    """Warn if much of a claim's cost lies past the durations observed."""
    horizon = int(observed["exit"].nlargest(MIN_AT_RISK).min())
    longest = max(benefit_terms(schemes), key=lambda terms: terms.last_day)
    age = np.full(2, int(observed["entry_age"].median()))
    seen, whole = ClaimAnnuity.under(curve, longest).reserve(
        age, np.zeros(2, dtype=int), np.array([horizon, longest.last_day])
    )
    if seen >= (1 - MATERIAL_SHARE) * whole:
        return []
    message = (
        f"Few {cover} claims have been seen past day {horizon}, where up to {1 - seen / whole:.0%} "
        "of a new claim's cost lies. The curve goes on at its last rate. Give a table under "
        "experience.continuance.tables if long claims end more slowly."
    )
    return [Finding("claims", f"{cover}_continuance_extrapolated", message)]


def payment_findings(cover: str, claims: pd.DataFrame) -> list[Finding]:
    """Warn if closed claims were not paid what their terms imply: costs come from durations."""
    closed = claims[~claims["is_open"] & claims["end_day"].notna()]
    due = due_by(closed, closed["end_day"]).sum()
    paid = closed["paid"].sum() + closed["given_reserve"].sum()
    if due <= 0 or abs(paid / due - 1) <= MATERIAL_SHARE:
        return []
    message = (
        f"Closed {cover} claims cost {paid / due:.0%} of what their durations, benefits and "
        "schemes' terms imply. Check deferred_days, deferred_type, max_benefit_months and the "
        "benefits."
    )
    return [Finding("claims", f"{cover}_paid_off_terms", message, row_count=len(closed))]


def table_findings(cover: str, curve: Continuance, schemes: pd.DataFrame) -> list[Finding]:
    """Warn if a user's table stops with many claimants left, and schemes pay for longer."""
    end = int(curve.days[-1])
    cut_short = [
        terms
        for terms in benefit_terms(schemes)
        if terms.last_day > end
        and curve.at([end]).mean() >= MATERIAL_SHARE * curve.at([terms.deferred_days]).mean()
    ]
    if not cut_short or end >= DAYS_A_MONTH * MAX_MONTHS:
        return []
    message = (
        f"The {cover} continuance table stops at month {end // DAYS_A_MONTH} with many claimants "
        f"left, and {len(cut_short)} schemes pay for longer. Nothing is costed after it: extend it."
    )
    return [Finding("assumptions", f"{cover}_table_too_short", message, row_count=len(cut_short))]
