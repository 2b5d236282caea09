"""Hachemeister's regression model: a credible straight line in time for each node."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from lossbook.core.arrays import Floats, Ints
from lossbook.core.errors import LossbookError
from lossbook.credibility.panel import numbered, observations, weights
from lossbook.credibility.variances import (
    Method,
    between_variance,
    credibility_factor,
    weighted_mean,
)

Intercept = Literal["barycentre", "origin"]
MAX_ROUNDS = 2000


class TooLittleDataError(LossbookError):
    """The panel has too few nodes or periods to fit a trend."""


@dataclass(frozen=True)
class Lines:
    """A fit on numbered nodes. A line is its value at time 0 and its slope."""

    collective: Floats  # [2]
    lines: Floats  # [node, 2]
    #: The weight of a node's own line in its value at the barycentre of time.
    z: Floats
    within_variance: float
    between_covariance: Floats  # [2, 2]


@dataclass(frozen=True)
class TrendFit:
    """The result of `fit_trend`: the structure parameters, and each node's line by `nodes`.

    `collective` is the collective line, as its intercept at time 0 and its slope. `within_variance`
    is the variance about a node's line, per unit of weight. `between_covariance` is the 2 by 2
    covariance of the nodes' intercepts and slopes.
    """

    collective: Floats
    within_variance: float
    between_covariance: Floats
    _nodes: pd.DataFrame = field(repr=False)

    def nodes(self) -> pd.DataFrame:
        """A row per node: its label, and the intercept and slope of its credible line."""
        return self._nodes.copy()

    def predict(self, time: float) -> pd.DataFrame:
        """`nodes`, with the `estimate` at `time`."""
        return self._nodes.assign(estimate=self._nodes["intercept"] + self._nodes["slope"] * time)


def fit_trend(
    panel: pd.DataFrame,
    level: str,
    time: str = "period",
    ratio: str = "ratio",
    weight: str = "weight",
    method: Method = "iterative",
    intercept: Intercept = "barycentre",
) -> TrendFit:
    """Fit Hachemeister's regression credibility model: a straight line in time for each node.

    `panel` has a row per node and period. `level`, `time`, `ratio` and `weight` name its columns of
    labels, times, observations and exposures. It needs two nodes with two periods, and one with
    three; otherwise this raises `LossbookError`.

    With the intercept at the `barycentre` of time, level and slope each get a Z of their own, by
    any `method` of `fit_credibility`. At the `origin` they are shrunk together, which only
    `iterative` can estimate. Nodes that lie exactly on their lines are fully credible:

    >>> panel = pd.DataFrame({"scheme": list("AAABBB"), "period": [1, 2, 3] * 2, "weight": 1})
    >>> fit = fit_trend(panel.assign(ratio=[1, 2, 3, 2, 4, 6]), "scheme")
    >>> fit.predict(4)["estimate"].round(6).tolist()
    [4.0, 8.0]
    """
    labels, node = numbered(panel, [level])
    volume = weights(panel, weight)
    values, times = observations(panel, ratio, volume), observations(panel, time, volume)
    fit = fit_lines(values, volume, times, node, method, intercept)
    nodes = labels.assign(intercept=fit.lines[:, 0], slope=fit.lines[:, 1])
    return TrendFit(fit.collective, fit.within_variance, fit.between_covariance, nodes)


def fit_lines(
    ratio: Floats,
    weight: Floats,
    time: Floats,
    node: Ints,
    method: Method,
    intercept: Intercept,
    min_within_variance: float = 0,
) -> Lines:
    """The fit on arrays. Time is standardised inside, so that calendar years lose no precision."""
    if intercept != "barycentre" and (intercept, method) != ("origin", "iterative"):
        raise LossbookError('Use intercept="barycentre", or "origin" with method="iterative".')
    count = int(node.max()) + 1
    dated = np.unique(np.column_stack([node, time])[weight > 0], axis=0)[:, 0].astype(int)
    has_line = np.bincount(dated, minlength=count) >= 2
    freedom = np.count_nonzero(weight[has_line[node]]) - 2 * has_line.sum()
    if has_line.sum() < 2 or freedom < 1:
        raise TooLittleDataError(
            "A trend needs two nodes with two periods each, and one with three."
        )

    centre = np.average(time, weights=weight)
    scale = np.sqrt(np.average((time - centre) ** 2, weights=weight))
    design = np.column_stack([np.ones(len(time)), (time - centre) / scale])
    information, score = np.zeros((count, 2, 2)), np.zeros((count, 2))
    np.add.at(information, node, weight[:, None, None] * design[:, :, None] * design[:, None, :])
    np.add.at(score, node, (weight * ratio)[:, None] * design)
    own = np.zeros((count, 2))
    own[has_line] = np.linalg.solve(information[has_line], score[has_line, :, None])[:, :, 0]
    squares = weight * (ratio - (design * own[node]).sum(axis=1)) ** 2
    # Lines that fit exactly would leave nothing to invert.
    floor = max(min_within_variance, 1e-12 * float(np.mean(weight * ratio**2)), 1e-100)
    within = max(float(squares[has_line[node]].sum() / freedom), floor)

    if intercept == "origin":
        collective, covariance = _fit_jointly(own[has_line], information[has_line], within)
    else:
        information[has_line] *= np.eye(2)
        score[has_line] = _matrix_times_vector(information[has_line], own[has_line])
        collective, covariance = _fit_separately(
            own[has_line], information[has_line], within, method
        )
    # This form of Z also serves a node with one period, which has no line of its own.
    gain = covariance @ np.linalg.inv(information @ covariance + within * np.eye(2))
    lines = collective + _matrix_times_vector(gain, score - information @ collective)
    to_origin = np.array([[1, -centre / scale], [0, 1 / scale]])
    return Lines(
        collective=to_origin @ collective,
        lines=lines @ to_origin.T,
        z=np.clip((gain @ information)[:, 0, 0], 0, 1),
        within_variance=within,
        between_covariance=to_origin @ covariance @ to_origin.T,
    )


def _fit_separately(
    own: Floats, information: Floats, within: float, method: Method
) -> tuple[Floats, Floats]:
    """Bühlmann-Straub on the levels, and again on the slopes."""
    root = np.zeros(len(own), dtype=int)
    collective, variances = np.zeros(2), np.zeros(2)
    for k in range(2):
        weight = information[:, k, k]
        variances[k] = between_variance(own[:, k], weight, root, within, method)
        z = credibility_factor(weight, within, variances[k])
        collective[k] = weighted_mean(own[:, k], z if z.any() else weight, root)[0]
    return collective, np.diag(variances)


def _fit_jointly(own: Floats, information: Floats, within: float) -> tuple[Floats, Floats]:
    """De Vylder's iteration for the collective line and the covariance between lines."""
    noise = within * np.linalg.inv(information)
    z = np.tile(np.eye(2), (len(own), 1, 1))
    collective = own.mean(axis=0)
    for _ in range(MAX_ROUNDS):
        gaps = own - collective
        covariance = _matrix_times_vector(z, gaps).T @ gaps / (len(own) - 1)
        sizes, axes = np.linalg.eigh((covariance + covariance.T) / 2)
        covariance = axes * np.maximum(sizes, 0) @ axes.T
        precision = np.linalg.inv(covariance + noise)
        collective = np.linalg.solve(
            precision.sum(axis=0), _matrix_times_vector(precision, own).sum(axis=0)
        )
        z, earlier = covariance @ precision, z
        if np.abs(z - earlier).max() < 1e-10:
            break
    return collective, covariance


def _matrix_times_vector(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.einsum("nij,nj->ni", matrices, vectors))
