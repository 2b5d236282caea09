"""Discount factors, on a flat rate or a zero-coupon curve."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from lossbook.core.arrays import Floats


def discount_factors(curve: float | Mapping[float, float], years: ArrayLike) -> Floats:
    """The present value of 1 due in `years`.

    A curve gives yearly zero-coupon rates by term in years: linear between them, flat beyond.

    >>> discount_factors(0.25, [1, 2]).round(9).tolist()
    [0.8, 0.64]
    """
    points = sorted(curve.items()) if isinstance(curve, Mapping) else [(1.0, curve)]
    terms, rates = zip(*points, strict=True)
    years = np.asarray(years, dtype=float)
    return np.asarray((1 + np.interp(years, terms, rates)) ** -years)
