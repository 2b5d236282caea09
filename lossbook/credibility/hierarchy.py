"""Bühlmann-Straub's model, and Jewell's hierarchy of any depth."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lossbook.core.arrays import Floats, Ints
from lossbook.core.errors import LossbookError
from lossbook.credibility.panel import numbered, observations, weights
from lossbook.credibility.variances import (
    Method,
    between_variance,
    credibility_factor,
    sum_by,
    weighted_mean,
)


@dataclass(frozen=True)
class Level:
    """The nodes of one level. `parent` is a node of the level above, or 0 at the top."""

    parent: Ints
    weight: Floats
    mean: Floats
    z: Floats
    variance: float
    estimate: Floats


@dataclass(frozen=True)
class Hierarchy:
    """A fit on numbered nodes. Levels run from the top down."""

    collective: float
    within_variance: float
    levels: list[Level]


@dataclass(frozen=True)
class CredibilityFit:
    """The result of `fit_credibility`: the structure parameters, and the estimates by `nodes`.

    `collective` is the collective mean. `within_variance` is the process variance per unit of
    weight (s2). `between_variance` gives, by level, the variance of the hypothetical means (a).
    """

    collective: float
    within_variance: float
    between_variance: dict[str, float]
    _nodes: dict[str, pd.DataFrame] = field(repr=False)

    def nodes(self, level: str) -> pd.DataFrame:
        """A row per node of `level`: its labels, weight, mean, credibility z and estimate.

        Above the leaves, `weight` is the sum of the children's z and `mean` is weighted by it;
        where the children do not differ, their weights stand in. A node without observations has
        no mean, and takes its parent's estimate.
        """
        if level not in self._nodes:
            raise LossbookError(f'"{level}" is not a level. Use {", ".join(self._nodes)}.')
        return self._nodes[level].copy()


def fit_credibility(
    panel: pd.DataFrame,
    levels: Sequence[str],
    ratio: str = "ratio",
    weight: str = "weight",
    method: Method = "iterative",
    *,
    min_within_variance: float = 0,
    min_leaf_variance: float = 0,
    max_between_variance: float = np.inf,
) -> CredibilityFit:
    """Fit Bühlmann-Straub's model (one level) or Jewell's (several, from the top down).

    `panel` has a row per leaf (a node of the lowest level) and period. `levels` names its columns
    of labels, `ratio` the observation, such as a claim frequency, and `weight` its exposure.
    `method` estimates the between variances: "buhlmann-gisler", "ohlsson" or "iterative"
    (Bichsel-Straub).

    A label may repeat under different parents. A negative variance counts as 0. If no leaf has two
    periods and no `min_within_variance` is given, the within variance cannot be estimated: it is
    NaN, and every node gets the overall mean. For claim frequencies, Poisson's law puts that
    minimum at the mean frequency. `min_leaf_variance` is a floor on the variance between the
    leaves, and `max_between_variance` a ceiling at every level.

    >>> panel = pd.DataFrame({"scheme": list("AABB"), "ratio": [1, 3, 5, 7], "weight": 1})
    >>> fit_credibility(panel, ["scheme"]).nodes("scheme")
      scheme  weight  mean      z  estimate
    0      A     2.0   2.0  0.875      2.25
    1      B     2.0   6.0  0.875      5.75
    """
    levels = [levels] if isinstance(levels, str) else list(levels)
    leaves, leaf = numbered(panel, levels)
    labels = [leaves]
    parents: list[Ints] = []
    for depth in range(len(levels) - 1, 0, -1):
        above, parent = numbered(labels[0], levels[:depth])
        labels.insert(0, above)
        parents.insert(0, parent)
    parents.insert(0, np.zeros(len(labels[0]), dtype=int))

    volume = weights(panel, weight)
    values = observations(panel, ratio, volume)
    fit = fit_hierarchy(
        values,
        volume,
        leaf,
        parents,
        method,
        min_within_variance,
        min_leaf_variance,
        max_between_variance,
    )
    nodes = {
        name: label.assign(
            weight=level.weight,
            mean=np.where(level.weight > 0, level.mean, np.nan),
            z=level.z,
            estimate=level.estimate,
        )
        for name, label, level in zip(levels, labels, fit.levels, strict=True)
    }
    variances = {name: level.variance for name, level in zip(levels, fit.levels, strict=True)}
    return CredibilityFit(fit.collective, fit.within_variance, variances, nodes)


def fit_hierarchy(
    ratio: Floats,
    weight: Floats,
    leaf: Ints,
    parents: Sequence[Ints],
    method: Method,
    min_within_variance: float = 0,
    min_leaf_variance: float = 0,
    max_between_variance: float = np.inf,
) -> Hierarchy:
    """The fit on arrays: each observation's `leaf`, and each level's `parents`, top first."""
    mean = weighted_mean(ratio, weight, leaf)
    volume = sum_by(leaf, weight)
    freedom = np.count_nonzero(weight) - np.count_nonzero(volume)
    if freedom:
        within = max(float(weight @ (ratio - mean[leaf]) ** 2 / freedom), min_within_variance)
    else:
        within = min_within_variance or np.nan

    # Upwards: each level's variance comes from those below it.
    below = within
    fitted: list[tuple[Ints, Floats, Floats, Floats, float]] = []
    for parent in reversed(parents):
        estimable = not np.isnan(below)
        variance = between_variance(mean, volume, parent, below, method) if estimable else 0.0
        if estimable and not fitted:
            variance = max(variance, min_leaf_variance)
        variance = min(variance, max_between_variance)
        z = credibility_factor(volume, below, variance)
        fitted.append((parent, volume, mean, z, variance))
        passed_up, below = (z, variance) if variance > 0 else (volume, below)
        mean, volume = (
            weighted_mean(mean, passed_up, parent),
            sum_by(parent, passed_up),
        )

    # Downwards: each node shrinks to its parent's estimate.
    collective = estimate = mean
    levels = []
    for parent, volume, mean, z, variance in reversed(fitted):
        estimate = z * mean + (1 - z) * estimate[parent]
        levels.append(Level(parent, volume, mean, z, variance, estimate))
    return Hierarchy(float(collective[0]), within, levels)
