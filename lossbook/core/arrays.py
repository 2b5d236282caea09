"""The array types that the mathematics takes and returns, and their safe division."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
#: What a formula works on: a number, an array or, within a kernel, a vector of eight months.
Values = Any


def quotient(top: Floats | float, bottom: Floats | float, otherwise: Floats | float = 0) -> Floats:
    """`top / bottom`, and `otherwise` where `bottom` is not positive."""
    result = np.full(np.broadcast(top, bottom).shape, otherwise, dtype=float)
    return np.divide(top, bottom, out=result, where=bottom > 0)
