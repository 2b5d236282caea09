"""Brass's relational model, which carries a reference table's shape to ages without data."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lossbook.core.arrays import Floats


@dataclass(frozen=True)
class Brass:
    """A fitted Brass relational model: `logit q = intercept + slope * logit q_reference`."""

    intercept: float
    slope: float

    def rates(self, reference: ArrayLike) -> Floats:
        """The model's q at each age, given the reference table's q at the same ages."""
        return 1 / (1 + np.exp(-self.intercept - self.slope * logit(reference)))


def fit_brass(rates: ArrayLike, reference: ArrayLike, weights: ArrayLike) -> Brass:
    """Fit Brass's model of `rates` on `reference`, by weighted least squares on the logits.

    The three arrays are by age, and the first two hold q. Expected deaths make good weights.
    Against a flat reference the slope cannot be measured, and is 1. Doubling the odds at every age
    gives an intercept of log 2:

    >>> brass = fit_brass(rates=[1 / 3, 2 / 3], reference=[0.2, 0.5], weights=[1, 1])
    >>> round(brass.intercept, 3), round(brass.slope, 3)
    (0.693, 1.0)
    """
    w = np.asarray(weights, dtype=float)
    x, y, w = logit(reference)[w > 0], logit(rates)[w > 0], w[w > 0]
    mean_x, mean_y = np.average(x, weights=w), np.average(y, weights=w)
    slope = (w * (x - mean_x)) @ y / (w @ (x - mean_x) ** 2) if np.ptp(x) > 1e-9 else 1.0
    return Brass(float(mean_y - slope * mean_x), float(slope))


def logit(rates: ArrayLike) -> Floats:
    q = np.clip(np.asarray(rates, dtype=float), 1e-12, 1 - 1e-12)
    return np.log(q / (1 - q))
