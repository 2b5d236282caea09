"""The credibility of a country's experience against the standard assumption.

The square-root rule (limited fluctuation) protects a country with few claims from chance, but it is
slow to leave a wrong standard: 100 deaths where 200 were expected would still be projected as 157.
So where a country's claims show its standard assumptions to be wrong, Z rises to the Bayesian
weight. That weight also caps Z, or one claim where a fiftieth was expected would more than double
the rate.
"""

import math

import numpy as np

from lossbook.core.arrays import Floats

#: Deviances that chance exceeds one time in a hundred, and one time in ten thousand.
DEVIANCE_1_IN_100, DEVIANCE_1_IN_10_000 = 6.63, 15.14
#: The prior standard deviation of log(true rate / standard rate), for a standard known to be wrong.
PRIOR_LOG_SD = 0.5
#: Beyond this log(true rate / standard rate) the prior pulls no harder: a standard that is fifty
#: times too low says no more than one that is three times.
MAX_PULL = 1
#: The share of a wrong standard's error that is taken to be common to a book's countries.
SHARED_ERROR = 0.75


def evidence_against_standard(claims: Floats, expected: Floats) -> float:
    """From 0 to 1: how clearly the claims of any of a country's covers contradict the standard.

    It rises in a straight line as the largest Poisson deviance goes from its 1% point to its 0.01%.
    """
    seen = (claims > 0) & (expected > 0)
    actual, standard = claims[seen], expected[seen]
    deviance = 2 * (actual * np.log(actual / standard) - actual + standard)
    return float(
        np.interp(deviance.max(initial=0), [DEVIANCE_1_IN_100, DEVIANCE_1_IN_10_000], [0, 1])
    )


def prior_from_abroad(claims: float, expected: float) -> float:
    """A country's prior multiplier, from the `claims` of the cover in the book's other countries.

    It is 1 unless they refute the standard. Then it takes most of their error, on a log scale.

    >>> [round(prior_from_abroad(claims, 400), 2) for claims in (390, 200)]
    [1.0, 0.6]
    """
    evidence = evidence_against_standard(np.array([claims]), np.array([expected]))
    return _posterior_mode(claims, expected) ** (SHARED_ERROR * evidence) if evidence else 1.0


def country_weight(claims: float, expected: float, full: float, evidence: float) -> float:
    """Z for a country and cover with some `claims`. `full` claims give full credibility.

    `evidence` is what `evidence_against_standard` gives.

    >>> round(country_weight(2, 0.4, 1082, evidence=0), 3)
    0.043
    >>> [round(country_weight(100, 200, 1082, evidence), 2) for evidence in (0, 1)]
    [0.43, 0.97]
    """
    square_root = math.sqrt(max(claims, expected) / full)
    if square_root >= 1:
        return 1.0
    # The posterior mode k solves claims - k * expected = log(k) / PRIOR_LOG_SD^2.
    level = _posterior_mode(claims, expected)
    slope = 1.0 if math.isclose(level, 1) else _pull(math.log(level)) / (level - 1)
    bayes = expected / (expected + slope / PRIOR_LOG_SD**2)
    return min(square_root, bayes) + evidence * max(0.0, bayes - square_root)


def _posterior_mode(claims: float, expected: float) -> float:
    """The multiplier k at the mode of log k, for Poisson claims and a normal prior about 0.

    It is found by Newton's method.
    """
    precision, level = PRIOR_LOG_SD**-2, max(0.0, math.log(claims / expected))
    for _ in range(50):
        mean = expected * math.exp(level)
        level += (claims - mean - precision * _pull(level)) / (mean + precision)
    return math.exp(level)


def _pull(log_level: float) -> float:
    return max(-MAX_PULL, min(MAX_PULL, log_level))
