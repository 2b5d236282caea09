"""What a claim is paid when only its mean duration is known."""

import numpy as np

from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import AGES


def mean_duration_payments(
    claim_months: Floats, max_benefit_months: Floats, recoveries: Floats | None = None
) -> tuple[Floats, Ints]:
    """`Basis.payments` and `Basis.curve`, for arrays by cell.

    A claim is paid `min(claim_months / recoveries, max_benefit_months)` months from its event.
    `claim_months` is NaN for a lump sum, which is paid once; a limit of NaN is no limit.
    """
    mean = np.asarray(claim_months, dtype=float) / (1.0 if recoveries is None else recoveries)
    months = np.where(np.isnan(mean), 1.0, np.fmin(mean, max_benefit_months))
    distinct, curve = np.unique(months, return_inverse=True)
    paid = np.clip(distinct[:, None] - np.arange(np.ceil(distinct.max(initial=1))), 0, 1)
    return np.repeat(paid[:, None, :], AGES, axis=1), curve
