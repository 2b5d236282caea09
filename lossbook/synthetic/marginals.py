"""The distribution of one variable, given by its quantile function."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from lossbook.core.arrays import Floats
from lossbook.core.errors import LossbookError

#: Shape of a Pareto tail when there are only totals to go by.
DEFAULT_TAIL_SHAPE = 0.15
#: From 0.25 a tail has no fourth moment, and its sample correlations settle very slowly.
MAX_TAIL_SHAPE = 0.24
#: Shares rounded to a tenth of a percent seldom add up exactly.
SHARES_TOLERANCE = 0.0025


class Marginal(Protocol):
    """The distribution of one variable: anything with `ppf`, such as `scipy.stats.lognorm(0.5)`."""

    def ppf(self, q: Floats, /) -> Floats:
        """The quantile function: the value at each probability of the array `q`."""
        ...


def checked_shares(shares: ArrayLike) -> Floats:
    """Shares scaled to sum to exactly 1. Raises unless they already do, up to rounding."""
    given = np.asarray(shares, dtype=float)
    if not (given >= 0).all():
        raise LossbookError("a share is negative or missing")
    if abs(given.sum() - 1) > SHARES_TOLERANCE:
        raise LossbookError(f"the shares add up to {given.sum():.1%}: make them add up to 100%")
    return given / given.sum()


def _band_of(q: Floats, shares: Floats) -> Any:
    last = np.flatnonzero(shares)[-1]
    return np.minimum(np.searchsorted(np.cumsum(shares), q, side="right"), last)


class Discrete:
    """A binary or ordinal variable, from `{value: share}`. The shares must add up to 1.

    Text values count as 0, 1, 2... in the order given, which sets the sign of their correlations.

    >>> Discrete({120: 0.3, 240: 0.7}).ppf(np.array([0.2, 0.4])).tolist()
    [120.0, 240.0]
    """

    def __init__(self, shares: Mapping[Any, float]) -> None:
        is_text = any(isinstance(value, str) for value in shares)
        ordered = list(shares) if is_text else sorted(shares)
        self.labels = ordered if is_text else None
        self.values = np.array(range(len(ordered)) if is_text else ordered, dtype=float)
        self.shares = checked_shares([shares[value] for value in ordered])

    def ppf(self, q: Floats, /) -> Floats:
        """The quantiles at the probabilities `q`. For text, they are positions in `labels`."""
        return self.values[_band_of(q, self.shares)]


class Banded:
    """A continuous variable known by bands: their `edges`, `shares` and perhaps `means`.

    There is one more edge than there are shares. A band is uniform or, to reach its mean, has the
    flattest density that does (an exponential one). A last edge of infinity makes the last band a
    generalised Pareto tail of shape `tail_shape`. `mean` is the overall mean, for when the bands'
    own are not known.

    >>> Banded([20, 40, 50], [0.5, 0.5]).ppf(np.array([0.25, 0.75])).tolist()
    [30.0, 45.0]
    """

    def __init__(
        self,
        edges: Sequence[float],
        shares: Sequence[float],
        means: Sequence[float | None] | None = None,
        *,
        mean: float | None = None,
        tail_shape: float = DEFAULT_TAIL_SHAPE,
    ) -> None:
        self.edges = np.asarray(edges, dtype=float)
        self.shares = checked_shares(shares)
        self.tail_shape = tail_shape
        if len(edges) != len(shares) + 1 or not (np.diff(self.edges) > 0).all():
            raise LossbookError("the bands must rise, each starting where the last one ended")
        self.is_open = bool(np.isinf(self.edges[-1]))
        closed = len(shares) - self.is_open
        self._widths = np.diff(self.edges)[:closed]
        self._tilts = np.zeros(closed)
        self._tail_excess = 0.0
        given = list(means or [None] * len(shares))
        for band, band_mean in enumerate(given):
            if band_mean is not None:
                self._set_mean(band, band_mean)
        if mean is not None:
            if any(band_mean is not None for band_mean in given):
                raise LossbookError("give the overall mean or the bands' own, not both")
            self._set_overall_mean(mean)
        if self.is_open and not self._tail_excess:
            self._continue_density_into_tail()

    def ppf(self, q: Floats, /) -> Floats:
        """The quantiles at the probabilities `q`."""
        band = _band_of(q, self.shares)
        below = np.cumsum(self.shares) - self.shares
        within = np.clip((q - below[band]) / self.shares[band], 0, 1 - 1e-12)
        tilt = np.append(self._tilts, 0)[band]
        flat = np.abs(tilt) < 1e-9
        tilted = np.log1p(within * np.expm1(tilt)) / np.where(flat, 1, tilt)
        excess = np.where(flat, within, tilted) * np.append(self._widths, 0)[band]
        tail = band == len(self._widths)
        excess[tail] = _pareto_excess(within[tail], self._tail_excess, self.tail_shape)
        return self.edges[band] + excess

    def _set_mean(self, band: int, mean: float) -> None:
        low, high = self.edges[band : band + 2]
        if not low < mean < high:
            raise LossbookError(
                f"the band from {low:,.10g} to {high:,.10g} cannot have a mean of {mean:,.6g}: "
                "correct its edges or its total"
            )
        if np.isinf(high):
            self._tail_excess = mean - low
        else:
            place = np.clip((mean - low) / (high - low), 0.002, 0.998)
            self._tilts[band] = brentq(lambda tilt: _tilted_mean(tilt) - place, -600, 600)

    def _set_overall_mean(self, mean: float) -> None:
        def mean_with(tilt: float) -> float:
            excess = np.append(self._widths * _tilted_mean(tilt * relative), [0] * self.is_open)
            return float(self.shares @ (self.edges[:-1] + excess))

        relative = self._widths / self._widths.max(initial=1e-300)
        if self.is_open and self.shares[-1] and mean > mean_with(0):
            self._tail_excess = (mean - mean_with(0)) / self.shares[-1]
        elif not self.is_open and mean_with(-600) < mean < mean_with(600):
            self._tilts = relative * brentq(lambda tilt: mean_with(tilt) - mean, -600, 600)
        else:
            raise LossbookError(
                f"these bands cannot have a mean of {mean:,.10g}: correct it, or give more bands"
            )

    def _continue_density_into_tail(self) -> None:
        if len(self.shares) < 2 or not self.shares[-2]:
            raise LossbookError("the open band needs an upper edge or a mean")
        scale = self.shares[-1] * self._widths[-1] / self.shares[-2]
        self._tail_excess = scale / (1 - self.tail_shape)


def _tilted_mean(tilt: Any) -> Any:
    """Mean of the density proportional to `exp(tilt * x)` on [0, 1]."""
    flat = np.abs(tilt) < 1e-5
    safe = np.where(flat, 1, tilt)
    return np.where(flat, 0.5 + tilt / 12, -1 / np.expm1(-safe) - 1 / safe)


def _pareto_excess(q: Floats, mean: float, shape: float) -> Floats:
    """Quantiles of the generalised Pareto distribution with this mean and shape."""
    exponential = -np.log1p(-q)
    if abs(shape) < 1e-9:
        return mean * exponential
    return mean * (1 - shape) * np.expm1(shape * exponential) / shape


class Empirical:
    """The empirical distribution of `sample`. It gives only values that are in the sample.

    >>> Empirical([40, 10, 30, 20]).ppf(np.array([0.1, 0.6])).tolist()
    [10.0, 30.0]
    """

    def __init__(self, sample: ArrayLike) -> None:
        self._sorted = np.sort(np.asarray(sample, dtype=float))

    def ppf(self, q: Floats, /) -> Floats:
        """The quantiles at the probabilities `q`, without interpolation."""
        size = len(self._sorted)
        return self._sorted[np.minimum((q * size).astype(np.int64), size - 1)]


@dataclass(frozen=True)
class ParetoTail:
    """A distribution with a generalised Pareto tail, for amounts.

    A `share` of the values exceed `threshold`, by `mean_excess` on average, with the tail's
    `shape`. The others follow `body`. `ParetoTail.fit` fits one to a sample.

    A shape of 0 is an exponential tail, whose median excess is `mean_excess * ln 2`:

    >>> amounts = ParetoTail(Banded([0, 100], [1]), 100, share=0.1, mean_excess=50, shape=0)
    >>> amounts.ppf(np.array([0.45, 0.95])).round(2).tolist()
    [50.0, 134.66]
    """

    body: Marginal
    threshold: float
    share: float
    mean_excess: float
    shape: float

    @classmethod
    def fit(cls, sample: ArrayLike, share: float = 0.05) -> Marginal:
        """Fit the largest `share` of a sample: the shape by maximum likelihood, keeping the mean.

        With fewer than 30 different values in the tail, it returns the sample's `Empirical`.
        """
        from scipy.stats import genpareto

        values = np.asarray(sample, dtype=float)
        threshold = float(np.quantile(values, 1 - share))
        excess = values[values > threshold] - threshold
        if len(np.unique(excess)) < 30:
            return Empirical(values)
        shape = genpareto.fit(excess / excess.mean(), 0.1, floc=0, scale=1)[0]
        return cls(
            Empirical(values[values <= threshold]),
            threshold,
            len(excess) / len(values),
            float(excess.mean()),
            float(np.clip(shape, -0.5, MAX_TAIL_SHAPE)),
        )

    def ppf(self, q: Floats, /) -> Floats:
        """The quantiles at the probabilities `q`."""
        values = self.body.ppf(np.minimum(q / (1 - self.share), 1))
        tail = q > 1 - self.share
        within = np.minimum(1 - (1 - q[tail]) / self.share, 1 - 1e-12)
        values[tail] = self.threshold + _pareto_excess(within, self.mean_excess, self.shape)
        return values


@dataclass(frozen=True)
class Rounded:
    """Another marginal, rounded to the nearest multiple of `step`, and no lower than `least`.

    >>> Rounded(Banded([0, 100], [1]), step=12, least=12).ppf(np.array([0.01, 0.5])).tolist()
    [12.0, 48.0]
    """

    marginal: Marginal
    step: float = 1
    least: float = -np.inf

    def ppf(self, q: Floats, /) -> Floats:
        """The rounded quantiles at the probabilities `q`."""
        return np.maximum(np.round(self.marginal.ppf(q) / self.step) * self.step, self.least)
