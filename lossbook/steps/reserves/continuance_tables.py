"""Reading a user's continuance tables: a row per entry age, a column per month or year."""

import re
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from lossbook.assumptions.invalidity import INCAPACITY, passage_rates
from lossbook.close import Close
from lossbook.contracts.deferred_period import DAYS_A_MONTH
from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import AGES
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.experience import Continuance, chain_invalidity
from lossbook.extracts.tables import read_table, refuse_cells
from lossbook.schema.names import fold
from lossbook.settings.experience import ContinuanceTable

AGE_HEADERS = {fold(header) for header in ("entry_age", "age", "age_entree", "âge à l'entrée")}
DURATION_HEADER = re.compile(r"(m|month|mois|y|year|an|annee)?[ _]?(\d{1,4})")
LAYOUT = (
    "Head the first column entry_age, and the others m0, m1, m2... (months) or y0, y1... (years)."
)


class Chain(NamedTuple):
    """The three tables that lead from incapacity to invalidity, for `chain_invalidity`."""

    incapacity: Continuance
    passages: Floats
    invalidity: Continuance


def read_passage_rates(close: Close) -> pd.DataFrame | None:
    """The rate table of passages, if invalidity is a cover and disability's table leads to it."""
    files = close.settings.experience.continuance.tables.get("disability")
    is_needed = close.value("SELECT count(*) FROM cells WHERE cover = 'invalidity'")
    # The continuance study reads the same files, and reports their findings.
    chain = _read_chain(close, files, []) if is_needed and files and files.use else None
    if chain is None:
        return None
    sold = close.execute("SELECT DISTINCT deferred_days FROM cells").df()["deferred_days"].dropna()
    days = sorted({*map(int, sold), *range(0, 361, DAYS_A_MONTH)})
    return passage_rates(chain.incapacity, chain.passages, days)


def read_continuance(close: Close, files: ContinuanceTable, findings: list[Finding]) -> Continuance:
    """The table's curve, chained with invalidity if that is given. Adds to `findings`."""
    if chain := _read_chain(close, files, findings):
        return chain_invalidity(*chain)
    return _survivors(_read(close, files.table, findings), files.table, 1)[0]


def read_curves(
    close: Close, cover: str, files: ContinuanceTable, findings: list[Finding]
) -> dict[str, Continuance]:
    """By name, the cover's curve and, if it is disability's chain, those of its two states."""
    chain = _read_chain(close, files, findings) if cover == "disability" else None
    if chain is None:
        return {cover: read_continuance(close, files, findings)}
    states = {INCAPACITY: chain.incapacity, "invalidity": chain.invalidity}
    return {cover: chain_invalidity(*chain)} | states


def _read(close: Close, name: str, findings: list[Finding]) -> pd.DataFrame:
    return read_table(close.book.root / name, close.settings.extracts.tables, findings=findings)


def _read_chain(close: Close, files: ContinuanceTable, findings: list[Finding]) -> Chain | None:
    if files.to_invalidity is None or files.invalidity is None:
        return None
    read = partial(_read, close, findings=findings)
    incapacity, entrants = _survivors(read(files.table), files.table, 1)
    ages, months, passages = _grid(read(files.to_invalidity), files.to_invalidity, 1)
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
    invalidity, _ = _survivors(read(files.invalidity), files.invalidity, 12)
    return Chain(incapacity, shares, invalidity)


def _survivors(rows: pd.DataFrame, name: str, usual_months: int) -> tuple[Continuance, Floats]:
    """A curve and its entrants by age. A row may stop early: nobody is left after that."""
    ages, months, cells = _grid(rows, name, usual_months)
    if months[0] != 0 or len(months) < 2:
        raise LossbookError(f"{name} needs duration 0, the entrants, and a later one.\n{LAYOUT}")
    gaps = cells.isna() & (cells.bfill(axis=1) > 0)
    refuse_cells(name, gaps, "the cell is empty", "Give the number of claimants left")
    cells = cells.fillna(0)
    refuse_cells(name, cells.iloc[:, :1] == 0, "there are no entrants", "Give them, such as 10000")
    rising = cells.diff(axis=1) > 0
    refuse_cells(
        name, rising, "more claimants are left than before", "Give survivors, which never rise"
    )
    table = cells.to_numpy()
    return Continuance(ages, DAYS_A_MONTH * months, table / table[:, :1]), table[:, 0]


def _grid(rows: pd.DataFrame, name: str, usual_months: int) -> tuple[Ints, Ints, pd.DataFrame]:
    """Rising ages, rising durations in months, and the cells, indexed by line.

    A duration with no unit counts `usual_months`.
    """
    age = next((header for header in rows if fold(header) in AGE_HEADERS), None)
    if age is None or rows.shape[1] < 2:
        raise LossbookError(f"{name} is not a table by entry age and duration.\n{LAYOUT}")
    durations = {}
    for header in rows.columns.drop(age):
        if not (found := DURATION_HEADER.fullmatch(fold(header))):
            raise LossbookError(f'{name}, column "{header}": this is not a duration.\n{LAYOUT}')
        unit = usual_months if not found[1] else 1 if found[1].startswith("m") else 12
        durations[header] = unit * int(found[2])
    if len(set(durations.values())) < len(durations):
        raise LossbookError(f"{name} has two columns for one duration.\nKeep one.")
    cells = rows[[age, *sorted(durations, key=durations.__getitem__)]]
    refuse_cells(name, cells < 0, "the number is negative", "Correct the cell")
    odd = ~cells[[age]].isin(range(AGES))
    refuse_cells(name, odd, "this is not a whole age from 0 to 120", "Give one entry age a row")
    refuse_cells(name, cells[age].duplicated(), "this age is given twice", "Keep one row")
    cells = cells.sort_values(age)
    return cells.pop(age).to_numpy(int), np.sort(list(durations.values())), cells
