"""The weight of a country's experience against the standard assumption.

The square-root rule protects a thin country from its own luck, but it lets go of a wrong standard
slowly: 100 deaths where 200 were expected would still be projected as 157. So where the claims
leave no doubt that the standard is wrong, the weight rises to what Bayes' rule gives.
"""

import math

import numpy as np

#: Deviances that chance exceeds one time in twenty, and one time in a thousand.
DOUBTFUL, REFUTED = 3.84, 10.83
#: Standard deviation of the logarithm of the true level, for a standard known to be wrong.
STANDARD_SPREAD = 0.5


def country_weight(claims: float, expected: float, full: float, *, overrule: bool) -> float:
    """Z for a country and cover with some `claims`. `full` claims give full credibility.

    >>> round(country_weight(2, 0.4, 1082, overrule=True), 3)
    0.043
    >>> [round(country_weight(100, 200, 1082, overrule=o), 2) for o in (False, True)]
    [0.43, 0.97]
    """
    square_root = min(1.0, math.sqrt(max(claims, expected) / full))
    deviance = 2 * (claims * math.log(claims / expected) - claims + expected)
    if not overrule or deviance <= DOUBTFUL:
        return square_root
    bayes = (_likeliest_level(claims, expected) - 1) / (claims / expected - 1)
    return float(np.interp(deviance, [DOUBTFUL, REFUTED], [square_root, max(square_root, bayes)]))


def _likeliest_level(claims: float, expected: float) -> float:
    """The mode of log k, for Poisson claims and a normal prior about 0, by Newton's method."""
    precision, level = STANDARD_SPREAD**-2, max(0.0, math.log(claims / expected))
    for _ in range(50):
        mean = expected * math.exp(level)
        level += (claims - mean - precision * level) / (mean + precision)
    return math.exp(level)
