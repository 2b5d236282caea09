"""Tests of a graduation: whether a table's expected deaths agree with the actual ones."""

import math

import numpy as np
import pandas as pd

from lossbook.core.arrays import Floats
from lossbook.experience.survival import Z_95

#: The tests pool neighbouring ages until each group expects this many deaths.
MIN_EXPECTED = 5


def residuals(deaths: Floats, expected: Floats) -> pd.DataFrame:
    """By age: the 95% interval of deaths under the table, and response and Pearson residuals."""
    spread = np.sqrt(np.where(expected > 0, expected, np.nan))
    return pd.DataFrame(
        {
            "deaths_lower": np.maximum(expected - Z_95 * spread, 0),
            "deaths_upper": expected + Z_95 * spread,
            "response_residual": deaths - expected,
            "pearson_residual": (deaths - expected) / spread,
        }
    )


def goodness_of_fit(deaths: Floats, expected: Floats, parameters: float) -> dict[str, float]:
    """The chi-square, signs and runs tests on deaths by age, for a table with `parameters`.

    A small p-value speaks against the table. It is NaN where there are too few groups to tell.
    """
    from scipy.special import bdtr, chdtrc

    group = _pool(expected)
    actual, fitted = np.bincount(group, deaths), np.bincount(group, expected)
    z = (actual - fitted) / np.sqrt(np.maximum(fitted, 1e-12))
    groups, above, freedom = len(z), int((z > 0).sum()), len(z) - parameters
    testable = freedom >= 1
    return {
        "age_groups": groups,
        "groups_outside": int((np.abs(z) > Z_95).sum()),
        "chi_square": float(z @ z),
        "chi_square_p": chdtrc(freedom, z @ z) if testable else np.nan,
        "signs_p": min(1, 2 * bdtr(min(above, groups - above), groups, 0.5))
        if testable
        else np.nan,
        "runs_p": _runs_p(z > 0) if testable else np.nan,
    }


def _pool(expected: Floats) -> np.ndarray:
    """The group of each age, such that each group expects at least `MIN_EXPECTED` deaths."""
    group, number, pooled = np.zeros(len(expected), dtype=int), 0, 0.0
    for age, deaths in enumerate(expected):
        group[age], pooled = number, pooled + deaths
        if pooled >= MIN_EXPECTED:
            number, pooled = number + 1, 0.0
    return np.minimum(group, max(number - 1, 0))


def _runs_p(above: np.ndarray) -> float:
    """Wald and Wolfowitz's test, one-sided: too few runs mean that the table misses a shape."""
    size, pairs = len(above), 2 * int(above.sum()) * int((~above).sum())
    if pairs <= size:
        return np.nan
    runs = 1 + int((above[1:] != above[:-1]).sum())
    variance = pairs * (pairs - size) / (size**2 * (size - 1))
    return 0.5 * math.erfc((1 + pairs / size - runs) / math.sqrt(2 * variance))
