"""Lets SQL call the one formula for a loan's instalment, and the one for its balance."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
from duckdb.func import PythonUDFType

from lossbook.close.database import Connection
from lossbook.contracts.loans import balance, instalment

_LOAN = ["DOUBLE", "DOUBLE", "BIGINT", "BIGINT", "BOOLEAN", "BIGINT", "DOUBLE", "BOOLEAN"]


@contextmanager
def loan_formulas(db: Connection) -> Iterator[None]:
    """`loan_instalment` and `loan_balance`, with all the arguments of `balance`."""
    formulas = {"loan_instalment": instalment, "loan_balance": balance}
    for name, formula in formulas.items():
        formula(1.0, 0.0, 1, 0, False, 0)  # compiled here, not by two of DuckDB's threads
        db.create_function(name, _on_columns(formula), [*_LOAN], "DOUBLE", type=PythonUDFType.ARROW)
    try:
        yield
    finally:
        for name in formulas:
            db.remove_function(name)


def _on_columns(formula: Callable[..., np.ndarray]) -> Callable[..., pa.Array]:
    return lambda amount, rate, term, paid, in_fine, deferral, balloon, linear: pa.array(
        formula(*map(np.asarray, (amount, rate, term, paid, in_fine, deferral, balloon, linear)))
    )
