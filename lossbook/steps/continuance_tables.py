"""Reading a user's continuance tables: a row per entry age, a column per month or year."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from lossbook.arrays import Floats, Ints
from lossbook.basis import AGES
from lossbook.errors import LossbookError
from lossbook.experience import Continuance, chain_invalidity
from lossbook.experience.deferred import DAYS_A_MONTH
from lossbook.settings.experience import ContinuanceTable

AGE_HEADERS = ("entry_age", "age", "âge", "age_entree")
DURATION_HEADER = re.compile(r"(m|month|mois|y|year|an|annee|année)?[ _]?(\d{1,4})(?:\.0)?")
LAYOUT = "Head the first column entry_age, and the others m0, m1, m2... (months) or y0, y1... (years)."


def read_continuance(folder: Path, files: ContinuanceTable) -> Continuance:
    """The table's curve, chained with invalidity if that is given."""
    incapacity, entrants = _survivors(folder, files.table, 1)
    if files.to_invalidity is None or files.invalidity is None:
        return incapacity
    ages, months, passages = _grid(folder, files.to_invalidity, 1)
    if not np.array_equal(months, np.arange(len(months))):
        raise LossbookError(
            f"{files.to_invalidity}: a month is missing.\nGive passages for m0, m1, m2 and so on."
        )
    nearest = np.abs(incapacity.ages[:, None] - ages).argmin(axis=1)
    shares = passages.fillna(0).to_numpy()[nearest] / entrants[:, None]
    if (shares.sum(axis=1) > 1).any():
        raise LossbookError(
            f"{files.to_invalidity}: more claimants pass to invalidity than enter {files.table}.\n"
            "Give both tables for the same number of entrants."
        )
    return chain_invalidity(incapacity, shares, _survivors(folder, files.invalidity, 12)[0])


def _survivors(folder: Path, name: str, usual_months: int) -> tuple[Continuance, Floats]:
    """A curve and its entrants by age. A row may stop early: nobody is left after that."""
    ages, months, cells = _grid(folder, name, usual_months)
    if months[0] != 0 or len(months) < 2:
        raise LossbookError(f"{name} needs duration 0, the entrants, and a later one.\n{LAYOUT}")
    gaps = cells.isna() & (cells.bfill(axis=1) > 0)
    _refuse(name, gaps, "the cell is empty", "Give the number of claimants left")
    cells = cells.fillna(0)
    _refuse(name, cells.iloc[:, :1] == 0, "there are no entrants", "Give them, such as 10000")
    rising = cells.diff(axis=1) > 0
    _refuse(name, rising, "more claimants are left than before", "Give survivors, which never rise")
    table = cells.to_numpy()
    return Continuance(ages, DAYS_A_MONTH * months, table / table[:, :1]), table[:, 0]


def _grid(folder: Path, name: str, usual_months: int) -> tuple[Ints, Ints, pd.DataFrame]:
    """Rising ages, rising durations in months, and the cells, indexed by line.

    A duration with no unit counts `usual_months`. Columns that are not durations are ignored.
    """
    rows = pd.read_csv(folder / name)
    headers = {str(header).strip().lower().replace(" ", "_"): header for header in rows.columns}
    age = next((headers[known] for known in AGE_HEADERS if known in headers), None)
    durations = {}
    for plain, header in headers.items():
        if found := DURATION_HEADER.fullmatch(plain):
            unit = usual_months if not found[1] else 1 if found[1].startswith("m") else 12
            durations[header] = unit * int(found[2])
    if age is None or not durations or rows.empty:
        raise LossbookError(f"{name} is not a table by entry age and duration.\n{LAYOUT}")
    if len(set(durations.values())) < len(durations):
        raise LossbookError(f"{name} has two columns for one duration.\nKeep one.")
    given = rows[[age, *sorted(durations, key=durations.__getitem__)]]
    cells = given.apply(pd.to_numeric, errors="coerce").astype(float)
    unreadable = given.notna() & ~(np.isfinite(cells) & (cells >= 0))
    _refuse(name, unreadable, "this is not a number of 0 or more", "Correct the cell")
    odd = ~cells[[age]].isin(range(AGES))
    _refuse(name, odd, "this is not a whole age from 0 to 120", "Give one entry age a row")
    _refuse(name, cells[age].duplicated().to_frame(), "this age is given twice", "Keep one row")
    cells = cells.sort_values(age)
    return cells.pop(age).to_numpy(int), np.sort(list(durations.values())), cells


def _refuse(name: str, wrong: pd.DataFrame, problem: str, remedy: str) -> None:
    for row, column in np.argwhere(wrong.to_numpy())[:1]:
        raise LossbookError(
            f'{name}, line {wrong.index[row]:,}, column "{wrong.columns[column]}": {problem}.\n'
            f"{remedy}."
        )
