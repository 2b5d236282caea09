"""Inflation as an Ornstein-Uhlenbeck process: `dx = reversion (mean - x) dt + volatility dW`."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lossbook.core.arrays import Floats

MIN_OBSERVATIONS = 10


@dataclass(frozen=True)
class Inflation:
    """The process' long-run mean, speed of reversion, volatility and first rate, all yearly."""

    mean: float
    reversion: float
    volatility: float
    start: float

    def rates(self, steps: Floats, shocks: Floats) -> Floats:
        """The rate after each of `steps` years, given standard normal `shocks` as [path, step]."""
        rates, rate = np.empty(shocks.shape), np.full(len(shocks), self.start)
        for i, persistence in enumerate(np.exp(-self.reversion * steps)):
            spread = self.volatility * np.sqrt((1 - persistence**2) / (2 * self.reversion))
            rate = rates[:, i] = (
                self.mean + persistence * (rate - self.mean) + spread * shocks[:, i]
            )
        return rates

    def prices(self, lengths: Floats, paths: int, seed: int) -> Floats:
        """The price level in the middle of each period, as [path, period]. It is 1 at the outset.

        A path does not depend on how many others are asked for.
        """
        shocks = [np.random.default_rng([seed, i]).normal(size=paths) for i in range(len(lengths))]
        middles = np.cumsum(lengths) - lengths / 2
        rates = self.rates(np.diff(middles, prepend=0), np.transpose(shocks))
        growth = lengths * np.log1p(np.maximum(rates, -0.99))
        return np.exp(np.cumsum(growth, axis=1) - growth / 2)


def fit_inflation(rates: ArrayLike, step: float = 1) -> Inflation:
    """Fit the process, as an AR(1), to yearly rates observed every `step` years.

    Raises `ValueError` for a series that no such process describes.
    """
    x = np.asarray(rates, dtype=float)
    if len(x) < MIN_OBSERVATIONS:
        raise ValueError(f"it gives {len(x)} rates, and a fit needs {MIN_OBSERVATIONS}")
    if np.ptp(x[:-1]) < 1e-9:
        raise ValueError("its rate never changes")
    persistence, intercept = np.polyfit(x[:-1], x[1:], 1)
    if not 0 < persistence < 1 - 1e-9:
        fault = "does not return to a mean" if persistence > 0 else "has no persistence"
        raise ValueError(f"its rate {fault} (the autoregression's slope is {persistence:.2f})")
    residual = np.std(x[1:] - intercept - persistence * x[:-1], ddof=2)
    reversion = -np.log(persistence) / step
    volatility = residual * np.sqrt(2 * reversion / (1 - persistence**2))
    return Inflation(
        float(intercept / (1 - persistence)), float(reversion), float(volatility), float(x[-1])
    )
