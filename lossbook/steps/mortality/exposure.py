"""The deaths and exposure of a close's insured persons, beside the current mortality table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lossbook.assumptions.basis import Decrement
from lossbook.close import Close
from lossbook.core.arrays import Floats
from lossbook.core.codes import AGES, POLICY_YEARS
from lossbook.experience.mortality import force
from lossbook.steps.assumptions.basis import load_basis

SEXES = ("M", "F")
#: Exposure is summed in whole ticks. Their number in a year divides by 365 and by 366, and is fine
#: enough for any share reported.
TICKS_A_YEAR = 365 * 366 * 10**6


@dataclass(frozen=True)
class MortalityExposure:
    """The deaths and exposure of a mortality study, and the current (standard) tables.

    A `kind` numbers the lives that share a sex, a loan type and a current table.
    """

    #: The columns of `sql/mortality/life_exposure.sql`, with sex, loan_type, `trend` (the factor
    #: from the year of the close to the row's), `ultimate_deaths` (expected without selection)
    #: and `expected_deaths`.
    rows: pd.DataFrame
    #: By sex, the current ultimate q that each kind would have if of that sex, as [kind, age].
    ultimate: dict[str, Floats]
    selection: Floats  # [kind, policy year]
    #: The current table of each death cell.
    current: Decrement


def measure_exposure(close: Close, cells: pd.DataFrame) -> MortalityExposure:
    """Deaths and exposure by person, with expected deaths. `cells` are the close's death cells."""
    basis = load_basis(
        close, pd.concat([cells, *(cells.assign(sex=s) for s in SEXES)]), standard=True
    )
    own, *by_sex = np.split(basis.mortality.by_age, 1 + len(SEXES))
    current = basis.mortality.take(np.arange(len(cells)))
    selection = current.selection
    labels = cells.groupby(["sex", "loan_type"]).ngroup()
    traits = np.column_stack([labels, current.trend, current.year_factors, selection, own, *by_sex])
    _, first, kind = np.unique(traits, axis=0, return_index=True, return_inverse=True)

    close.build("reported_time", ticks_a_year=TICKS_A_YEAR)
    with close.viewing("life_kinds", cells[["cell"]].assign(kind=kind)):
        rows = close.query("life_exposure", ticks_a_year=TICKS_A_YEAR)
    close.execute("DROP TABLE reported_time")

    cell = first[rows["kind"].to_numpy(int)]
    rows["age"] = rows["age"].clip(0, AGES - 1)
    years, year = np.unique(rows["year"].to_numpy(int), return_inverse=True)
    rows["trend"] = current.calendar_factors(years - basis.year)[cell, year]
    q = own[cell, rows["age"]] * rows["trend"]
    selected = selection[cell, rows["policy_year"].clip(0, POLICY_YEARS - 1)]
    rows = rows.assign(
        sex=cells["sex"].to_numpy()[cell],
        loan_type=cells["loan_type"].to_numpy()[cell],
        ultimate_deaths=rows["exposure_years"] * force(q),
        expected_deaths=rows["exposure_years"] * force(q * selected),
    )
    ultimate = {sex: rates[first] for sex, rates in zip(SEXES, by_sex, strict=True)}
    return MortalityExposure(rows, ultimate, selection[first], current)
