"""Graduation by Whittaker-Henderson and by P-splines: fits with a penalty on roughness."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from lossbook.core.arrays import Floats

#: Bounds of a penalty chosen from the data. At the upper one the fit is a polynomial.
SMOOTHING_RANGE = (1e-2, 1e7)
MAX_ROUNDS = 100


@dataclass(frozen=True)
class SmoothRates:
    """Smoothed `rates`, in events per unit of exposure, and how smooth they are."""

    rates: Floats
    #: The penalty along each dimension.
    smoothing: tuple[float, ...]
    #: The effective number of parameters.
    degrees_of_freedom: float


def whittaker_henderson(
    values: ArrayLike,
    weights: ArrayLike,
    smoothing: float | Sequence[float] = 100,
    order: int | Sequence[int] = 2,
) -> Floats:
    """Whittaker-Henderson graduation of equally spaced `values`, in one or two dimensions.

    The fit minimises `sum weights (values - fit)^2 + smoothing * sum (differences of fit)^2`, with
    differences of the given `order`.

    In two dimensions `smoothing` and `order` are pairs, down the rows and then along them, or one
    number for both. A value whose weight is 0 may be missing, and is filled in.

    >>> whittaker_henderson([1, np.nan, 3], [1, 0, 1]).round(9).tolist()
    [1.0, 2.0, 3.0]
    """
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    y, w = np.asarray(values, dtype=float), np.asarray(weights, dtype=float)
    if y.ndim not in (1, 2) or y.shape != w.shape:
        raise ValueError("values and weights must have the same shape, in one or two dimensions")
    y = np.where(w == 0, 0.0, y)
    if not (np.isfinite(y).all() and np.isfinite(w).all() and (w >= 0).all()):
        raise ValueError("weights must be 0 or more, and values finite wherever they have weight")
    strengths, orders = np.broadcast_to(smoothing, y.ndim), np.broadcast_to(order, y.ndim)
    if (strengths < 0).any() or (orders < 1).any():
        raise ValueError("smoothing must be 0 or more, and order 1 or more")
    _require_determined(w, np.where(strengths > 0, orders, y.shape))
    system = sparse.diags_array(w.ravel())
    for axis, size in enumerate(y.shape):
        factors = [sparse.eye_array(length) for length in y.shape]
        factors[axis] = sparse.csr_array(_roughness(size, orders[axis]))
        system = system + strengths[axis] * reduce(sparse.kron, factors)
    return spsolve(system.tocsc(), (w * y).ravel()).reshape(y.shape)


def poisson_whittaker(
    events: ArrayLike,
    exposure: ArrayLike,
    smoothing: float | Sequence[float] | None = None,
    order: int | Sequence[int] = 2,
) -> SmoothRates:
    """Whittaker-Henderson on the log of a rate, in one or two dimensions, by Poisson likelihood.

    `events` and `exposure` have the same shape; `smoothing` and `order` are as for
    `whittaker_henderson`. Cells with no event are data too, and total events are preserved. By
    default the penalties are chosen by marginal likelihood. The result has `rates`, the `smoothing`
    used and the `degrees_of_freedom`. Rates that are already log-linear are unchanged:

    >>> poisson_whittaker([10, 20, 40, 80], [1000] * 4).rates.round(4).tolist()
    [0.01, 0.02, 0.04, 0.08]
    """
    count, years = np.asarray(events, dtype=float), np.asarray(exposure, dtype=float)
    orders = np.broadcast_to(order, count.ndim)
    axes = [_modes(size, q) for size, q in zip(count.shape, orders, strict=True)]
    penalties = np.meshgrid(*(roughness for roughness, _ in axes), indexing="ij")
    design = _product([modes for _, modes in axes])
    diagonals = np.array([penalty.ravel() for penalty in penalties])
    # On matrices this small, BLAS threads spend their time waiting for each other.
    with threadpool_limits(1, "blas"):
        return _fit_poisson(design, diagonals, count, years, smoothing)


def p_splines(
    ages: ArrayLike,
    deaths: ArrayLike,
    exposure: ArrayLike,
    smoothing: float | None = None,
    knot_spacing: float = 5,
) -> SmoothRates:
    """Graduate the force of mortality by P-splines: cubic B-splines on its log, fitted to deaths.

    `exposure` is central, in years, and there is a knot every `knot_spacing` ages. `smoothing` is
    the penalty on the coefficients' second differences, by default chosen by marginal likelihood.
    Total deaths are preserved. The result has `rates`, the force at each of `ages`, the `smoothing`
    used and the `degrees_of_freedom`. A Gompertz force is unchanged:

    >>> p_splines([40, 50, 60, 70], [10, 20, 40, 80], [1000] * 4).rates.round(4).tolist()
    [0.01, 0.02, 0.04, 0.08]
    """
    position = (np.asarray(ages, dtype=float) - np.min(ages)) / knot_spacing
    distance = np.abs(position[:, None] - np.arange(-1, np.ceil(position.max()) + 2))
    splines = (np.maximum(2 - distance, 0) ** 3 - 4 * np.maximum(1 - distance, 0) ** 3) / 6
    roughness, modes = _modes(splines.shape[1], 2)
    count, years = np.asarray(deaths, dtype=float), np.asarray(exposure, dtype=float)
    return _fit_poisson(splines @ modes, roughness[None], count, years, smoothing)


def _product(bases: list[Floats]) -> Floats:
    """The design matrix of a grid: the Kronecker product of those of its one or two axes."""
    return bases[0] if len(bases) == 1 else np.asarray(np.kron(*bases), dtype=float)


def _roughness(size: int, order: int) -> Floats:
    differences = np.diff(np.eye(size), order, axis=0)
    return differences.T @ differences


def _modes(size: int, order: int) -> tuple[Floats, Floats]:
    """The eigenvalues of the roughness penalty, and its eigenvectors as columns."""
    roughness, modes = np.linalg.eigh(_roughness(size, order))
    roughness[:order] = 0
    return roughness, modes


def _require_determined(weights: Floats, orders: Sequence[int] | np.ndarray) -> None:
    """The penalty ignores polynomials below its order, so the weighted values must fix them."""
    free = [_modes(size, q)[1][:, :q] for size, q in zip(weights.shape, orders, strict=True)]
    polynomials = _product(free)
    if np.linalg.matrix_rank(polynomials[weights.ravel() > 0], tol=1e-9) < polynomials.shape[1]:
        raise ValueError("too few values have a weight for this order and smoothing")


def _fit_poisson(
    design: Floats,
    penalties: Floats,
    events: Floats,
    exposure: Floats,
    smoothing: float | Sequence[float] | None,
) -> SmoothRates:
    """Newton's method, with a Fellner-Schall update of the diagonal `penalties` at each round."""
    if events.shape != exposure.shape or not ((events >= 0).all() and (exposure >= 0).all()):
        raise ValueError("events and exposure must have the same shape, and be 0 or more")
    if not events[exposure > 0].sum() > 0:
        raise ValueError("a rate cannot be smoothed without any event")
    observed = exposure.ravel() > 0
    x, count, years = design[observed], events.ravel()[observed], exposure.ravel()[observed]
    level = np.log(count.sum() / years.sum())
    strengths = np.broadcast_to(100.0 if smoothing is None else smoothing, len(penalties))
    # A slight ridge penalty, towards the mean rate, keeps undetermined coefficients finite.
    ridge = 1e-6
    beta = np.zeros(design.shape[1])
    for round_ in range(MAX_ROUNDS):
        penalty = strengths @ penalties
        expected = years * np.exp(level + x @ beta)
        covariance = np.linalg.inv((x.T * expected) @ x + np.diag(penalty + ridge))
        step = covariance @ (x.T @ (count - expected) - (penalty + ridge) * beta)
        move = np.abs(x @ step).max()
        beta = beta + step / max(move, 1)
        choosing = smoothing is None and round_ < MAX_ROUNDS - 10
        if move < (1e-3 if choosing else 1e-8) and round_ > 5:
            break
        if choosing and move < 1:
            prior = np.divide(1, penalty, out=np.zeros_like(penalty), where=penalty > 0)
            used = strengths * (penalties @ (prior - np.diag(covariance)))
            strengths = np.clip(used / np.maximum(penalties @ beta**2, 1e-12), *SMOOTHING_RANGE)
    rates = np.exp(level + np.clip(design @ beta, -50, 50))
    rates *= count.sum() / (rates[observed] @ years)
    freedom = len(beta) - (penalty + ridge) @ np.diag(covariance)
    return SmoothRates(rates.reshape(events.shape), tuple(map(float, strengths)), float(freedom))
