"""What a new claim is expected to be paid, month by month from its event."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lossbook.assumptions.invalidity import curve_names
from lossbook.contracts.deferred_period import MAX_MONTHS, benefit_terms
from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import AGES
from lossbook.experience import Continuance
from lossbook.reserving.open_claims import ClaimAnnuity


def mean_duration_payments(
    claim_months: Floats, max_benefit_months: Floats, recoveries: Floats | None = None
) -> tuple[Floats, Ints]:
    """`Basis.payments` and `Basis.curve`, for arrays by cell.

    A claim is paid `min(claim_months / recoveries, max_benefit_months)` months from its event.
    `claim_months` is NaN for a lump sum, which is paid once; a limit of NaN is no limit.
    At `MAX_MONTHS` nobody recovers, so `recoveries` changes nothing.
    """
    mean = np.asarray(claim_months, dtype=float)
    if recoveries is not None:
        mean = np.where(mean < MAX_MONTHS, mean / recoveries, mean)
    months = np.where(np.isnan(mean), 1.0, np.fmin(mean, max_benefit_months))
    distinct, curve = np.unique(months, return_inverse=True)
    paid = np.clip(distinct[:, None] - np.arange(np.ceil(distinct.max(initial=1))), 0, 1)
    return np.repeat(paid[:, None, :], AGES, axis=1), curve


def claim_payments(
    cells: pd.DataFrame,
    claim_months: Floats,
    curves: Mapping[str, Continuance],
    recoveries: Floats | None = None,
) -> tuple[Floats, Ints]:
    """`Basis.payments` and `Basis.curve`.

    A cover follows its continuance curve if it has one, else its mean duration in `claim_months`.
    That and `recoveries`, which multiplies the rate at which claims end, are by cell.
    """
    limits = cells.reindex(columns=["max_benefit_months"]).to_numpy(float, na_value=np.nan).ravel()
    names = curve_names(cells, curves)
    on_curve = np.array([name in curves for name in names], dtype=bool)
    means, row_of = mean_duration_payments(
        np.where(on_curve, np.nan, claim_months), limits, recoveries
    )
    factors = np.broadcast_to(1.0 if recoveries is None else recoveries, len(cells))
    keys = list(zip(names, benefit_terms(cells), factors, strict=True))
    rows, row_of_key = list(means), {}
    for cell in np.flatnonzero(on_curve):
        if keys[cell] not in row_of_key:
            name, terms, factor = keys[cell]
            row_of_key[keys[cell]] = len(rows)
            benefits = ClaimAnnuity.under(curves[name].with_recoveries(factor), terms)
            rows.append(benefits.by_calendar_month(np.arange(AGES)))
        row_of[cell] = row_of_key[keys[cell]]
    payments = np.zeros((len(rows), AGES, max((row.shape[1] for row in rows), default=1)))
    for padded, row in zip(payments, rows, strict=True):
        padded[:, : row.shape[1]] = row
    return payments, row_of
