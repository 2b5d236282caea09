"""Brass's relational model, which carries a reference table's shape to ages without data."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lossbook.core.arrays import Floats


@dataclass(frozen=True)
class Brass:
    """`logit q = intercept + slope * logit q_reference`."""

    intercept: float
    slope: float

    def rates(self, reference: ArrayLike) -> Floats:
        return 1 / (1 + np.exp(-self.intercept - self.slope * logit(reference)))


def fit_brass(rates: ArrayLike, reference: ArrayLike, weights: ArrayLike) -> Brass:
    """Weighted least squares on the logits. Expected deaths make good weights.

    Against a flat reference the slope cannot be measured, and is 1.
    """
    w = np.asarray(weights, dtype=float)
    x, y, w = logit(reference)[w > 0], logit(rates)[w > 0], w[w > 0]
    mean_x, mean_y = np.average(x, weights=w), np.average(y, weights=w)
    slope = (w * (x - mean_x)) @ y / (w @ (x - mean_x) ** 2) if np.ptp(x) > 1e-9 else 1.0
    return Brass(float(mean_y - slope * mean_x), float(slope))


def logit(rates: ArrayLike) -> Floats:
    q = np.clip(np.asarray(rates, dtype=float), 1e-12, 1 - 1e-12)
    return np.log(q / (1 - q))
