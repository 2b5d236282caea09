"""One level of a hierarchy: the variance between nodes that share a parent, and their Z."""

from typing import Literal, get_args

import numpy as np

from lossbook.core.arrays import Floats, Ints, quotient
from lossbook.core.errors import LossbookError

Method = Literal["buhlmann-gisler", "ohlsson", "iterative"]


def credibility_factor(weight: Floats, within: float, between: float) -> Floats:
    """Bühlmann-Straub's credibility factor, Z = w / (w + s2 / a).

    `weight` is the exposure w, `within` the process variance s2, and `between` the variance of the
    hypothetical means a. Z is 0 where w or a is.

    >>> credibility_factor(np.array([518.40, 3252.51, 44096.33]), 0.01416873, 6.68e-6).round(3)
    array([0.196, 0.605, 0.954])
    """
    return quotient(between * weight, between * weight + within)


def between_variance(
    mean: Floats, weight: Floats, parent: Ints, within: float, method: Method
) -> float:
    """The variance between siblings' true means, floored at 0.

    A node's `mean` has variance `within / weight` about its true one. Bühlmann-Gisler averages an
    estimate for each parent; Ohlsson pools them; iterative is Bichsel and Straub's fixed point.
    """
    if method not in get_args(Method):
        raise LossbookError(f'"{method}" is not an estimator. Use {", ".join(get_args(Method))}.')
    observed = weight > 0
    mean, weight = mean[observed], weight[observed]
    parent = np.unique(parent[observed], return_inverse=True)[1]
    siblings = np.bincount(parent)
    if not (siblings > 1).any():
        return 0.0
    total = sum_by(parent, weight)
    excess = sum_by(parent, weight * _deviations(mean, weight, parent) ** 2)
    excess = np.where(siblings > 1, excess - (siblings - 1) * within, 0)
    spread = np.where(siblings > 1, total - sum_by(parent, weight**2) / total, 0)
    if method == "buhlmann-gisler":
        return float(np.maximum(quotient(excess, spread), 0).mean())
    if excess.sum() <= 0:
        return 0.0
    if method == "ohlsson":
        return float(excess.sum() / spread.sum())
    return _fixed_point(mean, within / weight, parent, freedom=len(mean) - len(siblings))


def weighted_mean(values: Floats, weight: Floats, group: Ints) -> Floats:
    """The weighted mean of each group. It is 0 for a group without weight."""
    return quotient(sum_by(group, weight * values), sum_by(group, weight))


def sum_by(group: Ints, values: Floats) -> Floats:
    return np.asarray(np.bincount(group, values), dtype=float)


def _deviations(mean: Floats, weight: Floats, parent: Ints) -> Floats:
    return mean - weighted_mean(mean, weight, parent)[parent]


def _fixed_point(mean: Floats, noise: Floats, parent: Ints, freedom: int) -> float:
    """The `a` at which `sum Z (mean - parent's mean)^2 / freedom = a`.

    Repeating that formula can take thousands of rounds when `a` is small. Divided by `a`, its
    left side is convex and decreasing, so Newton's method climbs to the root from 0 in a few.
    """
    if not noise.any():
        return float((_deviations(mean, np.ones(len(mean)), parent) ** 2).sum() / freedom)
    variance = 0.0
    while True:
        precision = 1 / (variance + noise)
        squares = precision * _deviations(mean, precision, parent) ** 2
        step = float((squares.sum() - freedom) / (precision * squares).sum())
        if not step > 1e-14 * variance:
            return variance
        variance += step
