"""The run-off of the covers already sold, at its present value."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lossbook.accounts.ratios import FLOWS, ratios_by
from lossbook.core.arrays import Floats, Ints
from lossbook.core.discounting import discount_factors


def present_value_factors(
    months: Ints, first_month: int, discount: float | Mapping[float, float]
) -> Floats:
    """A month's flows fall in its middle. Those before `first_month` are past, and count for 0."""
    ahead = months - first_month
    return discount_factors(discount, (np.maximum(ahead, 0) + 0.5) / 12) * (ahead >= 0)


def lifetime_results(
    run_off: pd.DataFrame, first_month: int, discount: float | Mapping[float, float]
) -> pd.DataFrame:
    """By scheme_id, the present values of flows by month number, with their result and ratios."""
    factors = present_value_factors(run_off["month"].to_numpy(int), first_month, discount)
    present = run_off[FLOWS].mul(factors, axis=0).assign(scheme_id=run_off["scheme_id"])
    return ratios_by(present, "scheme_id").set_index("scheme_id")
