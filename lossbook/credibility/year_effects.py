"""How much a cover's claim rate moves from year to year, beyond chance."""

import numpy as np
from scipy.special import softmax

from lossbook.core.arrays import Floats

#: What is assumed before any year is seen, as a relative standard deviation. It is illustrative.
USUAL_VOLATILITY, OTHER_VOLATILITY = {"unemployment": 0.15}, 0.05
#: The standard deviation of the logarithm of the true volatility about the usual one.
_PRIOR_SPREAD = 0.6
#: A year with fewer claims expected says nothing.
_MIN_CLAIMS = 5


def volatility(actual: Floats, expected: Floats, usual: float) -> float:
    """The root of its posterior mean square, from claims by year and a prior around the `usual`.

    >>> steady, swinging = np.full(8, 1000.0), np.array([700.0, 1300] * 4)
    >>> [round(volatility(claims, steady, 0.1), 2) for claims in (steady, swinging)]
    [0.04, 0.29]
    """
    steps = np.linspace(-4, 4, 81)
    candidates, log_weight = usual * np.exp(_PRIOR_SPREAD * steps), -(steps**2) / 2
    level = actual.sum() / expected.sum() if expected.any() else 0.0
    if (used := level * expected >= _MIN_CLAIMS).sum() > 1:
        ratio = actual[used] / (level * expected[used])
        precision = 1 / (candidates[:, None] ** 2 + 1 / (level * expected[used]))
        total = precision.sum(axis=1)
        squares = precision * (ratio - (precision @ ratio / total)[:, None]) ** 2
        log_weight += ((np.log(precision) - squares).sum(axis=1) - np.log(total)) / 2
    return float(np.sqrt(softmax(log_weight) @ candidates**2))
