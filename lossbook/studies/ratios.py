"""Actual over expected, with its interval."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def actual_to_expected(actual: ArrayLike, expected: ArrayLike, level: float = 0.95) -> pd.DataFrame:
    """The ratio, and Garwood's exact Poisson interval, which holds for few events or none.

    >>> actual_to_expected([10], [5]).round(2)
       actual_to_expected  lower  upper
    0                 2.0   0.96   3.68
    """
    from scipy.special import gammaincinv

    events, base = np.asarray(actual, dtype=float), np.asarray(expected, dtype=float)
    base = np.where(base > 0, base, np.nan)
    tail = (1 - level) / 2
    return pd.DataFrame(
        {
            "actual_to_expected": events / base,
            "lower": np.where(events > 0, gammaincinv(events, tail), 0) / base,
            "upper": gammaincinv(events + 1, 1 - tail) / base,
        }
    )
