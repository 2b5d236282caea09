"""The basis of a close's own cells, kept as arrays so that no later step has to rebuild it."""

import io
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from lossbook.assumptions.basis import Basis, Decrement
from lossbook.close import Close
from lossbook.steps.assumptions.basis import load_basis

_DECREMENTS = ("mortality", "incidence")


def keep_chosen_basis(close: Close) -> None:
    arrays = asdict(load_basis(close))
    for name in _DECREMENTS:
        arrays |= {f"{name}.{part}": values for part, values in arrays.pop(name).items()}
    packed = io.BytesIO()
    np.savez(packed, **arrays)
    close.execute(
        "CREATE OR REPLACE TABLE chosen_basis AS SELECT $npz AS npz", npz=packed.getvalue()
    )


def chosen_basis(close: Close) -> Basis:
    """What `load_basis(close)` gives, for the steps after `assumptions`."""
    arrays: dict[str, Any] = dict(np.load(io.BytesIO(close.value("FROM chosen_basis"))))
    for name in _DECREMENTS:
        arrays[name] = Decrement(*(arrays.pop(f"{name}.{f.name}") for f in fields(Decrement)))
    return Basis(year=int(arrays.pop("year")), **arrays)
