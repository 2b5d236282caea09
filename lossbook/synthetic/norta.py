"""NORTA's correlation matching: the latent normal correlation that gives a target correlation.

Each variable is `ppf(Phi(Z))`. Expanded in normalised Hermite polynomials with coefficients `a`
and `b`, two such variables have correlation `sum a[k] b[k] r**k` when their normals have
correlation `r` (Mehler's formula). So matching a target is finding the root of one increasing
polynomial, without simulation, for continuous and discrete variables alike.
"""

from functools import cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from lossbook.core.arrays import Floats
from lossbook.core.errors import LossbookError
from lossbook.synthetic.marginals import Marginal

_TERMS = 200
_CUTS = np.linspace(-6.5, 6.5, 13_001)
_WEIGHTS = np.diff(ndtr(_CUTS))
_MIDDLES = ndtr((_CUTS[1:] + _CUTS[:-1]) / 2)
_SMALLEST_EIGENVALUE = 1e-6


class UnreachableCorrelationError(LossbookError):
    """No joint distribution with these two marginals has the correlation asked for.

    `pair` holds the names of the two variables. The message gives the `target` and its `bounds`.
    """

    def __init__(self, pair: tuple[str, str], target: float, bounds: tuple[float, float]) -> None:
        self.pair = pair
        super().__init__(
            f"{pair[0]} and {pair[1]} cannot have a correlation of {target:g}. Their "
            f"distributions allow {bounds[0]:.3f} to {bounds[1]:.3f}: choose a value in that range"
        )


@cache
def _step_coefficients() -> Floats:
    """[k - 1, cut]: the k-th Hermite coefficient of a unit step at each inner cut."""
    z = _CUTS[1:-1]
    rows = [np.zeros_like(z), np.exp(-z * z / 2) / np.sqrt(2 * np.pi)]
    for k in range(1, _TERMS):
        rows.append((z * rows[-1] - np.sqrt(k - 1) * rows[-2]) / np.sqrt(k))
    return np.array(rows[1:]) / np.sqrt(np.arange(1, _TERMS + 1))[:, None]


class Expansion:
    """The Hermite expansion of a marginal, standardised to mean 0 and variance 1."""

    def __init__(self, marginal: Marginal) -> None:
        values = np.asarray(marginal.ppf(_MIDDLES), dtype=float)
        centred = values - _WEIGHTS @ values
        self.is_constant = bool(values[0] == values[-1])
        self.values = centred * (0 if self.is_constant else (_WEIGHTS @ centred**2) ** -0.5)
        self.coefficients = _step_coefficients() @ np.diff(self.values)


class Pair:
    """Two marginals joined by a Gaussian copula."""

    def __init__(self, first: Expansion, second: Expansion) -> None:
        self._series = np.append(0, first.coefficients * second.coefficients)
        #: Fréchet bounds: the correlations when one falls, or rises, strictly with the other.
        self.bounds = (
            float(_WEIGHTS @ (first.values * second.values[::-1])),
            float(_WEIGHTS @ (first.values * second.values)),
        )

    def correlation(self, latent: float) -> float:
        """Pearson's correlation of the two variables when their normals have `latent`."""
        powers = np.arange(_TERMS + 1)
        # The terms left out matter only near -1 and 1, where the bounds give their sum.
        side = 1.0 if latent > 0 else -1.0
        rest = self.bounds[int(latent > 0)] - self._series @ side**powers
        return float(self._series @ latent**powers + rest * abs(latent) ** (2 * _TERMS))

    def latent(self, target: float) -> float:
        """The inverse of `correlation`; -1 or 1 for a target beyond the bounds."""
        if target == 0 or self.bounds[0] == self.bounds[1]:
            return 0.0
        if not self.bounds[0] + 1e-9 < target < self.bounds[1] - 1e-9:
            return float(np.sign(target))
        return float(brentq(lambda r: self.correlation(r) - target, -1, 1))


def correlation_bounds(first: Marginal, second: Marginal) -> tuple[float, float]:
    """The Fréchet bounds: the lowest and highest Pearson correlation that two marginals allow.

    For binary variables with shares of 50% and 20%, the highest is (0.2 - 0.5 * 0.2) / (0.5 * 0.4):

    >>> from lossbook.synthetic import Discrete
    >>> bounds = correlation_bounds(Discrete({0: 0.5, 1: 0.5}), Discrete({0: 0.8, 1: 0.2}))
    >>> [round(bound, 2) for bound in bounds]
    [-0.5, 0.5]
    """
    return Pair(Expansion(first), Expansion(second)).bounds


def is_positive_definite(matrix: Floats) -> bool:
    return bool(np.linalg.eigvalsh(matrix)[0] >= _SMALLEST_EIGENVALUE)


def nearest_correlation_matrix(matrix: Floats) -> Floats:
    """The nearest positive definite matrix with a unit diagonal, by Higham's projections."""
    unit, correction = matrix.copy(), np.zeros_like(matrix)
    for _ in range(1000):
        start = unit - correction
        eigenvalues, vectors = np.linalg.eigh(start)
        definite = (vectors * np.maximum(eigenvalues, _SMALLEST_EIGENVALUE)) @ vectors.T
        correction = definite - start
        unit = definite.copy()
        np.fill_diagonal(unit, 1)
        if np.abs(unit - definite).max() < 1e-10:
            break
    scale = np.sqrt(np.diag(definite))
    return definite / np.outer(scale, scale)
