"""Checking a panel of observations, and numbering its nodes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lossbook.core.arrays import Floats, Ints
from lossbook.core.errors import LossbookError


def numbered(panel: pd.DataFrame, levels: Sequence[str]) -> tuple[pd.DataFrame, Ints]:
    """The distinct combinations of labels in `levels`, sorted, and the number of each row's."""
    _require(panel, levels)
    if not levels or len(set(levels)) < len(levels):
        raise LossbookError("Name each level once, from the top down, such as partner, scheme.")
    for level in levels:
        _refuse(panel, panel[level].isna().to_numpy(), level, "Give every row a label.")
    groups = panel.groupby(list(levels), sort=True, observed=True)
    return groups.size().index.to_frame(index=False), groups.ngroup().to_numpy()


def weights(panel: pd.DataFrame, column: str) -> Floats:
    """The panel's weights, checked. A missing weight, like 0, is a period without observation."""
    weight = _floats(panel, column)
    _refuse(panel, (weight < 0) | np.isinf(weight), column, "A weight is 0 or more.")
    if not (weight > 0).any():
        raise LossbookError(f'The panel has no row with a positive "{column}": nothing to fit.')
    return np.nan_to_num(weight)


def observations(panel: pd.DataFrame, column: str, weight: Floats) -> Floats:
    """A column's numbers, which only a row without weight may lack."""
    values = _floats(panel, column)
    remedy = "A row with weight needs a number: a period without claims is 0."
    _refuse(panel, (weight > 0) & ~np.isfinite(values), column, remedy)
    return np.where(weight > 0, values, 0.0)


def _floats(panel: pd.DataFrame, column: str) -> Floats:
    _require(panel, [column])
    values = pd.to_numeric(panel[column], errors="coerce")
    _refuse(panel, (values.isna() & panel[column].notna()).to_numpy(), column, "Give a number.")
    return np.asarray(values.to_numpy(dtype=float, na_value=np.nan))


def _require(panel: pd.DataFrame, columns: Sequence[str]) -> None:
    for column in columns:
        if column not in panel:
            have = ", ".join(map(str, panel.columns))
            raise LossbookError(f'The panel has no column "{column}". It has {have}.')


def _refuse(panel: pd.DataFrame, bad: np.ndarray, column: str, remedy: str) -> None:
    if bad.any():
        row = int(bad.argmax())
        raise LossbookError(
            f'Panel row {panel.index[row]}, column "{column}": {panel[column].iloc[row]} '
            f"cannot be used.\n{remedy}"
        )
