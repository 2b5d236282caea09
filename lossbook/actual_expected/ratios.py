"""The A/E ratio (actual over expected), with its confidence interval."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def actual_to_expected(actual: ArrayLike, expected: ArrayLike) -> pd.DataFrame:
    """The A/E ratio of counts, and Garwood's exact Poisson 95% interval.

    The interval holds for few events or none. The result has a row per element of `actual`, which
    is NaN where nothing is expected.

    >>> actual_to_expected([10], [5]).round(2)
       actual_to_expected  lower_95  upper_95
    0                 2.0      0.96      3.68
    """
    from scipy.special import gammaincinv

    events, base = np.asarray(actual, dtype=float), np.asarray(expected, dtype=float)
    base = np.where(base > 0, base, np.nan)
    return pd.DataFrame(
        {
            "actual_to_expected": events / base,
            "lower_95": np.where(events > 0, gammaincinv(events, 0.025), 0) / base,
            "upper_95": gammaincinv(events + 1, 0.975) / base,
        }
    )
