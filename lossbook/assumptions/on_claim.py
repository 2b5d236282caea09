"""Time on claim: taking it out of exposure, and waiving premiums during it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from lossbook.assumptions.basis import Basis
from lossbook.core.arrays import Floats
from lossbook.core.codes import INVALIDITY_COVERS, MONTHLY_COVERS
from lossbook.settings.assumptions import AssumptionSettings

#: The age assumed for the insured of a scheme with no exposure yet.
TYPICAL_AGE = 40
#: Invalids never reach a steady share: they build up from the sale, and leave with the cover. So
#: the share on claim is taken as at most this many years' new claims: an order of magnitude.
YEARS_OF_INVALIDS = 5
#: Cells that agree on these hold the covers of the same policies.
SAME_POLICIES = ["scheme_id", "loan_type", "sex", "smoker"]


def with_time_on_claim(
    basis: Basis,
    cells: pd.DataFrame,
    settings: AssumptionSettings,
    ages: Sequence[int],
) -> Basis:
    """Apply `exclude_time_on_claim` and `waive_premiums`, as steady shares of time.

    Claims at `r` a year that last `d` years leave `1 / (1 + r d)` of the time free of claim.
    `ages`, by cell, is where the share of premiums waived is measured.
    """
    if not settings.exclude_time_on_claim and not settings.waive_premiums:
        return basis
    rate = basis.incidence.by_age * basis.incidence.multiplier[:, None]
    monthly = cells["cover"].isin(MONTHLY_COVERS).to_numpy()[:, None]
    years_paid = basis.payments.sum(axis=2)[basis.curve] / 12 * monthly
    is_invalidity = cells["cover"].isin(INVALIDITY_COVERS).to_numpy()
    years_paid[is_invalidity] = np.minimum(years_paid[is_invalidity], YEARS_OF_INVALIDS)
    share_not_on_claim = np.ones_like(rate)
    if settings.exclude_time_on_claim:
        share_not_on_claim = 1 / (1 + rate * (years_paid + _years_unpaid(cells)[:, None] * monthly))

    on_claim = (rate * share_not_on_claim * years_paid)[np.arange(len(cells)), ages]
    on_claim *= cells["cover"].isin(settings.waive_premiums).to_numpy()
    policies = cells.reindex(columns=SAME_POLICIES).groupby(SAME_POLICIES, dropna=False).ngroup()
    by_cover = pd.Series(on_claim).groupby([policies.to_numpy(), cells["cover"].to_numpy()]).mean()
    paying = (1 - by_cover.clip(upper=1)).groupby(level=0).prod()
    return replace(
        basis,
        incidence=replace(basis.incidence, by_age=basis.incidence.by_age * share_not_on_claim),
        waived=1 - paying.to_numpy()[policies],
    )


def _years_unpaid(cells: pd.DataFrame) -> Floats:
    """The deferred period, unless it is paid afterwards and so is among the months paid."""
    terms = cells.reindex(columns=["deferred_days", "deferred_type"])
    repaid = terms["deferred_type"].isin(["RD", "RM"]).to_numpy()
    return np.where(repaid, 0, terms["deferred_days"].to_numpy(float, na_value=0) / 360)
