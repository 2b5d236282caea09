"""Drawing rows with given marginals and correlations."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from lossbook.core.errors import LossbookError
from lossbook.synthetic.marginals import Discrete, Marginal
from lossbook.synthetic.norta import (
    Expansion,
    Pair,
    UnreachableCorrelationError,
    is_positive_definite,
    nearest_correlation_matrix,
)

#: The bounds are computed on a grid, so a target on one may seem to be just past it.
_BOUNDS_TOLERANCE = 1e-3


class Generator:
    """Draws variables with given marginals and Pearson correlations, from a Gaussian copula.

    `marginals` is by variable name, and `correlations` by pair of names; a pair left out is
    uncorrelated. A correlation that its two marginals cannot reach raises
    `UnreachableCorrelationError`, or with `strict=False` is replaced by the nearest they can. If
    the targets are reachable one by one but not together, the latent matrix is replaced by the
    nearest positive definite one and `repaired` is true. Either way, the attribute `correlations`
    says what the output will have.

    Two even binary variables with correlation r need a latent correlation of sin(r * pi / 2):

    >>> generator = Generator(
    ...     {"age": Discrete({30: 0.5, 50: 0.5}), "smoker": Discrete({"no": 0.5, "yes": 0.5})},
    ...     {("age", "smoker"): 1 / 3},
    ... )
    >>> round(float(generator.latent[0, 1]), 3)
    0.5
    """

    def __init__(
        self,
        marginals: Mapping[str, Marginal],
        correlations: Mapping[tuple[str, str], float] | None = None,
        *,
        strict: bool = True,
    ) -> None:
        self.marginals = dict(marginals)
        names = list(marginals)
        targets = _by_position(names, correlations or {})
        expansions = [Expansion(marginal) for marginal in marginals.values()]
        pairs = {
            (i, j): Pair(expansions[i], expansions[j])
            for i, j in combinations(range(len(names)), 2)
        }
        #: Correlations of the underlying normal variables, in the order of `marginals`.
        self.latent = np.eye(len(names))
        for (i, j), target in targets.items():
            low, high = pairs[i, j].bounds
            if strict and not low - _BOUNDS_TOLERANCE <= target <= high + _BOUNDS_TOLERANCE:
                raise UnreachableCorrelationError((names[i], names[j]), target, (low, high))
            self.latent[i, j] = self.latent[j, i] = pairs[i, j].latent(target)
        self.repaired = not is_positive_definite(self.latent)
        if self.repaired:
            self.latent = nearest_correlation_matrix(self.latent)
        #: A row per pair: its target, its Fréchet bounds, and what the output is expected to have.
        self.correlations = pd.DataFrame(
            [
                (
                    names[i],
                    names[j],
                    targets.get((i, j), 0.0),
                    *pair.bounds,
                    self.latent[i, j],
                    pair.correlation(self.latent[i, j]),
                )
                for (i, j), pair in pairs.items()
            ],
            columns=["first", "second", "target", "lowest", "highest", "latent", "expected"],
        )

    def sample(self, size: int, seed: int | np.random.Generator = 0) -> pd.DataFrame:
        """Draw `size` rows, with a column per variable. Text comes as ordered categories."""
        normals = np.random.default_rng(seed).standard_normal((size, len(self.marginals)))
        uniforms = ndtr(np.linalg.cholesky(self.latent) @ normals.T)
        return pd.DataFrame(
            {
                name: _column(marginal, marginal.ppf(row))
                for (name, marginal), row in zip(self.marginals.items(), uniforms, strict=True)
            }
        )


def _column(marginal: Marginal, values: Any) -> Any:
    if isinstance(marginal, Discrete) and marginal.labels:
        return pd.Categorical.from_codes(values.astype(int), marginal.labels, ordered=True)
    return values


def _by_position(
    names: list[str], correlations: Mapping[tuple[str, str], float]
) -> dict[tuple[int, int], float]:
    targets: dict[tuple[int, int], float] = {}
    for pair, target in correlations.items():
        for name in pair:
            if name not in names:
                raise LossbookError(f'"{name}" is not a variable: use {", ".join(names)}')
        i, j = sorted(names.index(name) for name in pair)
        if i == j or (i, j) in targets:
            raise LossbookError(
                f"{pair[0]} with {pair[1]}: give one correlation for each pair of two variables"
            )
        targets[i, j] = target
    return targets
