"""Mortality tables for men and women, fitted to some of a close's lives."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lossbook.core.arrays import Floats
from lossbook.core.codes import AGES
from lossbook.experience.mortality import (
    MortalityTable,
    credible_factor,
    factor_table,
    force,
    graduate,
    selection_factors,
)
from lossbook.settings.experience import MortalityTableSettings
from lossbook.steps.mortality.exposure import SEXES, MortalityExposure

#: In place of a loan type, the tables of all lives together.
ALL = "all"
#: Selection is measured within bands of this many ages.
AGE_BAND = 10
#: Deaths at fewer different ages have no shape to smooth.
MIN_AGES = 10


@dataclass(frozen=True)
class Fit:
    """Fitted and current mortality tables by sex, and their selection factors by policy year.

    Tables are ultimate, and for the year of the close.
    """

    tables: dict[str, MortalityTable]
    current: dict[str, Floats]
    selection: Floats
    current_selection: Floats

    def ultimate_exposure(self, rows: pd.DataFrame) -> Floats:
        return _ultimate_exposure(rows, self.selection)

    def expected_deaths(self, rows: pd.DataFrame, sex: str) -> float:
        return float(self.ultimate_exposure(rows) @ force(self.tables[sex].q)[rows["age"]])


def fit_tables(
    lives: MortalityExposure,
    rows: pd.DataFrame,
    others: pd.DataFrame,
    settings: MortalityTableSettings,
) -> Fit:
    """Fit a table for each sex to `rows` of `lives`.

    With too few deaths it is one factor on the current table, shrunk towards the A/E of the other
    sex and of `others`, the rows of the other loan types.
    """
    mix = np.bincount(rows["kind"], rows["exposure_years"], len(lives.selection))
    current_selection = mix @ lives.selection[:, : settings.select_years] / mix.sum()
    selection = selection_factors(
        rows["deaths"].to_numpy(float),
        rows["ultimate_deaths"].to_numpy(),
        rows["policy_year"].to_numpy(),
        rows.groupby(["sex", "loan_type", rows["age"] // AGE_BAND]).ngroup().to_numpy(),
        current_selection,
    )
    tables, current = {}, {}
    for sex in SEXES:
        own, rest = rows[rows["sex"] == sex], pd.concat([rows[rows["sex"] != sex], others])
        kinds = np.bincount(own["kind"], own["exposure_years"], len(mix))
        current[sex] = np.average(lives.ultimate[sex], 0, kinds if kinds.any() else mix)
        deaths, exposure = (
            by_age(own, own["deaths"]),
            by_age(own, _ultimate_exposure(own, selection)),
        )
        if deaths.sum() >= settings.min_deaths and np.count_nonzero(deaths) >= MIN_AGES:
            tables[sex] = graduate(
                deaths, exposure, current[sex], settings.smoother, settings.smoothing
            )
        else:
            expected = rest["ultimate_deaths"] @ _selected(rest, selection)
            prior = credible_factor(rest["deaths"].sum(), expected)
            tables[sex] = factor_table(deaths, exposure, current[sex], prior)
    return Fit(tables, current, selection, current_selection)


def by_age(rows: pd.DataFrame, values: pd.Series | Floats) -> Floats:
    return np.bincount(rows["age"], values, AGES).astype(float)


def _selected(rows: pd.DataFrame, selection: Floats) -> Floats:
    return np.take(np.append(selection, 1), rows["policy_year"].to_numpy(int), mode="clip")


def _ultimate_exposure(rows: pd.DataFrame, selection: Floats) -> Floats:
    """Exposure times selection and trend, to go with the ultimate rates of the close's year."""
    return (rows["exposure_years"] * rows["trend"]).to_numpy() * _selected(rows, selection)
