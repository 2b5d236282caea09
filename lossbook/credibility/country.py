"""The weight of a country's experience against the standard assumption.

The square-root rule protects a thin country from its own luck, but it lets go of a wrong standard
slowly: 100 deaths where 200 were expected would still be projected as 157. So where a country's
claims show its standard assumptions to be wrong, the weight rises to what Bayes' rule gives. That
is also its ceiling, or one claim where a fiftieth was expected would more than double the rate.
"""

import math

import numpy as np

from lossbook.core.arrays import Floats

#: Deviances that chance exceeds one time in a hundred, and one time in ten thousand.
DOUBTFUL, REFUTED = 6.63, 15.14
#: Standard deviation of the logarithm of the true level, for a standard known to be wrong.
STANDARD_SPREAD = 0.5


def doubt(claims: Floats, expected: Floats) -> float:
    """From 0 to 1: how clearly any of a country's covers contradicts its standard assumptions."""
    seen = (claims > 0) & (expected > 0)
    actual, standard = claims[seen], expected[seen]
    deviance = 2 * (actual * np.log(actual / standard) - actual + standard)
    return float(np.interp(deviance.max(initial=0), [DOUBTFUL, REFUTED], [0, 1]))


def country_weight(claims: float, expected: float, full: float, doubt: float) -> float:
    """Z for a country and cover with some `claims`. `full` claims give full credibility.

    >>> round(country_weight(2, 0.4, 1082, doubt=0), 3)
    0.043
    >>> [round(country_weight(100, 200, 1082, doubt), 2) for doubt in (0, 1)]
    [0.43, 0.97]
    """
    square_root = math.sqrt(max(claims, expected) / full)
    if square_root >= 1:
        return 1.0
    # The posterior mode k solves claims - k * expected = log(k) / spread^2.
    level = _likeliest_level(claims, expected)
    slope = 1.0 if math.isclose(level, 1) else math.log(level) / (level - 1)
    bayes = expected / (expected + slope / STANDARD_SPREAD**2)
    return min(square_root, bayes) + doubt * max(0.0, bayes - square_root)


def _likeliest_level(claims: float, expected: float) -> float:
    """The mode of log k, for Poisson claims and a normal prior about 0, by Newton's method."""
    precision, level = STANDARD_SPREAD**-2, max(0.0, math.log(claims / expected))
    for _ in range(50):
        mean = expected * math.exp(level)
        level += (claims - mean - precision * level) / (mean + precision)
    return math.exp(level)
