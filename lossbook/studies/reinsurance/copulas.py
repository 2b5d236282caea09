"""Stressed incidence by age, from a copula of age and incidence on each regression piece."""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

from lossbook.core.arrays import Floats
from lossbook.core.errors import LossbookError
from lossbook.studies.reinsurance.piecewise_fit import PiecewiseLine

#: The Archimedean families are also tried rotated by 90, 180 and 270 degrees. Joe's is left out:
#: a thousand pairs do not tell it from Clayton's rotated by 180 degrees.
FAMILIES = {
    "indep": "independence",
    "gaussian": "gaussian",
    "student": "student",
    "clayton": "clayton",
    "gumbel": "gumbel",
    "frank": "frank",
}
NOT_INSTALLED = "The copulas need the package pyvinecopulib, which is not installed"
HOW_TO_INSTALL = (
    "It has no wheel for Linux on ARM: build it there with `pip install pyvinecopulib`, which "
    "needs a C++ compiler, or use an x86-64 machine."
)


def has_copulas() -> bool:
    return find_spec("pyvinecopulib") is not None


@dataclass(frozen=True)
class Copula:
    family: str
    rotation: int
    kendall_tau: float
    aic: float
    model: Any

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Uniform pairs as [count, 2]. Halton points make the maximum depend less on the seed."""
        from scipy.stats import qmc

        pairs = qmc.Halton(2, seed=rng).random(count)
        return np.column_stack([pairs[:, 0], self.model.hinv1(np.asfortranarray(pairs))])


def fit_copula(first: Floats, second: Floats) -> Copula:
    """The family with the lowest AIC, fitted to the ranks by maximum likelihood."""
    if not has_copulas():
        raise LossbookError(f"{NOT_INSTALLED}.\n{HOW_TO_INSTALL}")
    import pyvinecopulib as pv

    ranks = pd.DataFrame({"first": first, "second": second}).rank() / (len(first) + 1)
    pairs = np.asfortranarray(ranks)
    tried = list(FAMILIES) if (ranks.nunique() > 1).all() else ["indep"]
    controls = pv.FitControlsBicop(
        family_set=[getattr(pv.BicopFamily, name) for name in tried],
        selection_criterion="aic",
        preselect_families=False,
    )
    model = pv.Bicop.from_data(pairs, controls=controls)
    return Copula(FAMILIES[model.family.name], model.rotation, model.tau, model.aic(pairs), model)


def stress_bands(
    bands: pd.DataFrame, line: PiecewiseLine, draws: int, quantile: float, rng: np.random.Generator
) -> tuple[pd.DataFrame, list[Copula]]:
    """`bands` with their `piece`, `fitted_rate` and `stressed_rate`, and each piece's copula.

    A stressed rate is a `quantile` of those drawn at its age, and never under the fitted one. The
    marginals are empirical, so a rate drawn is never above the worst seen on its piece.
    """
    ages, crude = bands["age"].to_numpy(), bands["crude_rate"].to_numpy()
    piece, fitted = line.piece(ages), line.at(ages)
    stressed, copulas = fitted.copy(), []
    for number in range(len(line.knots) - 1):
        rows = np.flatnonzero(piece == number)
        copulas.append(fit_copula(ages[rows], crude[rows]))
        ranks = np.minimum(copulas[-1].draw(draws, rng) * len(rows), len(rows) - 1).astype(int)
        drawn = pd.Series(np.sort(crude[rows])[ranks[:, 1]]).groupby(rows[ranks[:, 0]])
        worst = drawn.quantile(quantile)
        stressed[worst.index] = np.maximum(fitted[worst.index], worst)
    return bands.assign(piece=piece + 1, fitted_rate=fitted, stressed_rate=stressed), copulas
