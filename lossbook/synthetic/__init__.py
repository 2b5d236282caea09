"""Synthetic portfolios from a Gaussian copula (NORTA: normal to anything)."""

from lossbook.synthetic.fidelity import Fidelity, cramers_v, fidelity
from lossbook.synthetic.fitting import fit_generator
from lossbook.synthetic.generator import Generator
from lossbook.synthetic.marginals import (
    Banded,
    Discrete,
    Empirical,
    Marginal,
    ParetoTail,
    Rounded,
)
from lossbook.synthetic.norta import UnreachableCorrelationError, correlation_bounds
from lossbook.synthetic.typical import french_mortgages

__all__ = [
    "Banded",
    "Discrete",
    "Empirical",
    "Fidelity",
    "Generator",
    "Marginal",
    "ParetoTail",
    "Rounded",
    "UnreachableCorrelationError",
    "correlation_bounds",
    "cramers_v",
    "fidelity",
    "fit_generator",
    "french_mortgages",
]
