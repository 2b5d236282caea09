"""The chain ladder, with Mack's standard errors.

A triangle is cumulative, as [origin, development], oldest origin first. The future is NaN; a zero
is a zero.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lossbook.core.arrays import Floats, Ints


@dataclass(frozen=True)
class ChainLadder:
    """The result of `chain_ladder`.

    - By development period: `factors`, the development factors to the next period, Mack's `sigma`,
      and `factor_std_error`.
    - By origin period: the `latest` cumulative amount, the `ultimate`, and Mack's `std_error` of
      the reserve.
    - `total_std_error`: Mack's standard error of the total reserve.
    """

    factors: Floats  # from each development period to the next
    sigma: Floats
    factor_std_error: Floats
    latest: Floats  # by origin
    ultimate: Floats
    std_error: Floats
    total_std_error: float

    @property
    def reserve(self) -> Floats:
        """By origin period, the ultimate less the latest cumulative amount."""
        return self.ultimate - self.latest


def triangle(periods_ago: Ints, delay: Ints, values: ArrayLike, max_delay: int) -> Floats:
    """The cumulative triangle of claims' `values`, as [origin, development], oldest origin first.

    Each claim occurred `periods_ago` (0 is the latest period), and was reported `delay` periods
    later. A delay over `max_delay` counts as that. `values=1` counts claims. The future is NaN.

    >>> triangle(np.array([1, 1, 0]), np.array([0, 1, 0]), [100, 50, 120], max_delay=1).tolist()
    [[100.0, 150.0], [120.0, nan]]
    """
    origins = int(periods_ago.max(initial=0)) + 1
    width = min(origins, max_delay + 1)
    cells = np.zeros((origins, width))
    np.add.at(cells, (periods_ago, np.clip(delay, 0, np.minimum(periods_ago, width - 1))), values)
    known = np.arange(width) <= np.arange(origins)[:, None]
    return np.where(known, cells.cumsum(axis=1), np.nan)[::-1]


def share_reported(cumulative: Floats) -> Floats:
    """The share of the ultimate that is reported by each development period, by the chain ladder.

    It is one over the cumulative development factor, and 0 up to a period before which nothing was
    ever reported. `cumulative` is as `triangle` gives it.

    >>> share_reported(np.array([[100, 125], [120, np.nan]])).tolist()
    [0.8, 1.0]
    """
    before, after = _column_sums(cumulative)
    inverse_factors = np.divide(before, after, out=np.ones_like(after), where=after > 0)
    return np.append(np.cumprod(inverse_factors[::-1])[::-1], 1.0)


def chain_ladder(
    cumulative: ArrayLike, last_sigma: Literal["mack", "log-linear"] = "mack"
) -> ChainLadder:
    """The chain ladder: volume-weighted factors, ultimates and Mack's (1993) errors, with no tail.

    `cumulative` is [origin, development], oldest origin first, with NaN for the future.
    `last_sigma` says how a variance with one observation is extrapolated. Origins still at 0 are
    left out of the variance. What cannot be estimated is NaN: the factor from a column that sums to
    0 to one that does not, and a variance with too few columns to extrapolate it from.

    >>> fit = chain_ladder([[100, 150, 165], [110, 165, np.nan], [120, np.nan, np.nan]])
    >>> fit.factors.tolist(), fit.reserve.round(2).tolist()
    ([1.5, 1.1], [0.0, 16.5, 78.0])
    """
    amounts = np.asarray(cumulative, dtype=float)
    before, after = _column_sums(amounts)
    factors = np.divide(after, before, out=np.where(after > 0, np.nan, 1), where=before > 0)
    variance = _variances(amounts, factors, last_sigma)
    factor_variance = np.divide(variance, before, out=np.zeros_like(before), where=before > 0)

    age = np.isfinite(amounts).sum(axis=1) - 1
    latest = amounts[np.arange(len(amounts)), age]
    value, error, total_error = latest.copy(), np.zeros(len(amounts)), 0.0
    for period, factor in enumerate(factors):
        if not (developing := age <= period).any():
            continue
        process = np.abs(value[developing]) * variance[period]
        error[developing] = (
            error[developing] * factor**2
            + process
            + value[developing] ** 2 * factor_variance[period]
        )
        total_error = (
            total_error * factor**2
            + process.sum()
            + value[developing].sum() ** 2 * factor_variance[period]
        )
        value[developing] *= factor
    return ChainLadder(
        factors=factors,
        sigma=np.sqrt(variance),
        factor_std_error=np.sqrt(factor_variance),
        latest=latest,
        ultimate=value,
        std_error=np.sqrt(error),
        total_std_error=float(np.sqrt(total_error)),
    )


def _column_sums(cumulative: Floats) -> tuple[Floats, Floats]:
    """Each column and the next, summed over the origins that have both."""
    both = np.isfinite(cumulative[:, 1:])
    return cumulative[:, :-1].sum(axis=0, where=both), cumulative[:, 1:].sum(axis=0, where=both)


def _variances(amounts: Floats, factors: Floats, last_sigma: str) -> Floats:
    """Mack's sigma squared, by development period."""
    before, after = amounts[:, :-1], amounts[:, 1:]
    usable = np.isfinite(after) & (before > 0)
    squares = np.divide(
        (after - factors * before) ** 2, before, out=np.zeros_like(before), where=usable
    )
    count = usable.sum(axis=0)
    variance = squares.sum(axis=0) / np.maximum(count - 1, 1)
    measured = np.flatnonzero((count > 1) & (variance > 0))
    for period in np.flatnonzero(count == 1):
        if last_sigma == "log-linear" and len(measured) > 1:
            line = np.polyfit(measured, np.log(variance[measured]), 1)
            variance[period] = np.exp(np.polyval(line, period))
        elif period < 2:
            variance[period] = np.nan
        elif variance[period - 2] != 0:
            earlier, last = variance[period - 2 : period]
            variance[period] = np.min([last**2 / earlier, earlier, last])
    return np.where(np.isnan(factors), np.nan, variance)
