"""The standard assumptions, as the settings and their rate tables give them for each cell."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from lossbook.assumptions.basis import Decrement
from lossbook.assumptions.overrides import rate_of, rates_for, with_defaults
from lossbook.assumptions.tables import RateTables, look_up, soa_table
from lossbook.core.arrays import Floats
from lossbook.core.codes import AGES, MONTHLY_COVERS, POLICY_YEARS
from lossbook.core.errors import LossbookError
from lossbook.settings.assumptions import AssumptionSettings, Rates, RateScope
from lossbook.settings.rates import AdjustedRate, BaseRate, Incidence

_CELL_COLUMNS = [
    "cover",
    "sex",
    "smoker",
    "deferred_days",
    *RateScope.model_fields,
]


def standard_rates(
    cells: pd.DataFrame, settings: AssumptionSettings, tables: RateTables | None, year: int
) -> tuple[Decrement, Decrement, Floats]:
    """Each cell's mortality, incidence and lapse rates, as the settings give them for `year`."""
    rows = _rows(cells)
    rates = cell_rates(cells, settings)
    age_rates = _RatesByAge(settings, cache(tables or soa_table))

    def decrement(covers: Sequence[str]) -> Decrement:
        by_age, selection = np.zeros((len(rows), AGES)), np.ones((len(rows), POLICY_YEARS))
        given = [rate_of(cover, of_cell) for cover, of_cell in zip(covers, rates, strict=True)]
        this_year, trend, year_factors = by_calendar_year(given, settings, year)
        for c, (row, cover, rate) in enumerate(zip(rows, covers, given, strict=True)):
            by_age[c] = age_rates.of_cell(row, cover, rates[c])
            selection[c, : len(rate.selection)] = rate.selection
        return Decrement(by_age * this_year, selection, trend, np.ones(len(rows)), year_factors)

    distinct = {id(r): r.lapse or [] for r in rates}
    padded = {key: np.pad(r, (0, POLICY_YEARS - len(r)), "edge") for key, r in distinct.items()}
    lapse = [padded[id(r)] for r in rates]
    return (
        decrement(["death"] * len(rows)),
        decrement([row["cover"] for row in rows]),
        np.array(lapse, dtype=float).reshape(len(rows), POLICY_YEARS),
    )


def standard_claim_months(cells: pd.DataFrame, settings: AssumptionSettings) -> Floats:
    """By cell, the mean months paid on a claim, from the setting `claim_months`.

    It is NaN for a lump sum. `cells` is as for `standard_basis`. Where the setting is given by
    deferred period, it is interpolated at the cell's `deferred_days`:

    >>> settings = AssumptionSettings(covers={"disability": {"claim_months": {30: 4, 90: 8}}})
    >>> cells = pd.DataFrame({"cover": ["disability", "death"], "deferred_days": [60, 0]})
    >>> standard_claim_months(cells, settings).tolist()
    [6.0, nan]
    """
    months = np.full(len(cells), np.nan)
    rates = cell_rates(cells, settings)
    for c, row in enumerate(_rows(cells)):
        if row["cover"] in MONTHLY_COVERS:
            points = rates[c].covers[row["cover"]].claim_months or {}
            months[c] = _interpolate(points, _number(row, "deferred_days", 0))
    return months


def cell_rates(cells: pd.DataFrame, settings: AssumptionSettings) -> list[Rates]:
    """The rate settings that apply to each cell. Cells under the same overrides share an object."""
    settings = with_defaults(settings)
    shared: dict[tuple[bool, ...], Rates] = {}
    rates = []
    for row in _rows(cells):
        matched = tuple(override.where.matches(row) for override in settings.overrides)
        if matched not in shared:
            shared[matched] = rates_for(row, settings)
        rates.append(shared[matched])
    return rates


@dataclass(frozen=True)
class _Life:
    sex: Any
    smoker: Any
    deferred_days: int


class _RatesByAge:
    """Rates by age, computed once for each cover, sex, smoker status and deferred period."""

    def __init__(self, settings: AssumptionSettings, tables: RateTables) -> None:
        self.tables = tables
        self.sexes = {"M": settings.male_share, "F": 1 - settings.male_share}
        self.smokers = {"yes": settings.smoker_share, "no": 1 - settings.smoker_share}
        self.cache: dict[tuple[int, str, _Life], Floats] = {}
        self.mixes: dict[tuple[Any, ...], Floats] = {}

    def of_cell(self, cell: Mapping[Any, Any], cover: str, rates: Rates) -> Floats:
        """An unknown sex or smoker status takes the mix of the known ones."""
        sex = cell["sex"] if cell.get("sex") in self.sexes else None
        smoker = cell["smoker"] if cell.get("smoker") in self.smokers else None
        days = int(_number(cell, "deferred_days", 0))
        if (key := (id(rates), cover, sex, smoker, days)) not in self.mixes:
            self.mixes[key] = self._mix(cover, rates, sex, smoker, days)
        return self.mixes[key]

    def _mix(self, cover: str, rates: Rates, sex: Any, smoker: Any, days: int) -> Floats:
        total = np.zeros(AGES)
        for one_sex, sex_share in ({sex: 1.0} if sex else self.sexes).items():
            for status, smoker_share in ({smoker: 1.0} if smoker else self.smokers).items():
                if share := sex_share * smoker_share:
                    total += share * self._of_cover(cover, rates, _Life(one_sex, status, days), ())
        return total

    def _of_cover(self, cover: str, rates: Rates, life: _Life, path: tuple[str, ...]) -> Floats:
        if cover in path:
            raise LossbookError(
                f"book.yaml, assumptions: share_of goes in a circle, {' to '.join([*path, cover])}."
                "\nGive one of these covers a frequency or a table."
            )
        key = (id(rates), cover, life)
        if key not in self.cache:
            self.cache[key] = self._adjusted(rate_of(cover, rates), rates, life, (*path, cover))
        return self.cache[key]

    def _adjusted(
        self, rate: AdjustedRate, rates: Rates, life: _Life, path: tuple[str, ...]
    ) -> Floats:
        factor = (1 + rate.loading) * rate.smoker.get(life.smoker, 1)
        if not isinstance(rate, Incidence):
            return factor * self._base(rate, life, is_probability=True)
        factor *= float(_interpolate(rate.by_deferred_days or {0: 1}, life.deferred_days))
        parts = [self._base(disease, life) for disease in (rate.diseases or {}).values()] + [
            share * self._of_cover(cover, rates, life, path)
            for cover, share in (rate.share_of or {}).items()
        ]
        if parts:
            return factor * rate.usage.get(life.sex, 1) * np.sum(parts, axis=0)
        return factor * self._base(rate, life)

    def _base(self, rate: BaseRate, life: _Life, *, is_probability: bool = False) -> Floats:
        if rate.table:
            name = rate.table[life.sex]
            by_age = look_up(self.tables(name), name, life.sex, life.smoker, life.deferred_days)
        else:
            by_age = _interpolate(rate.by_age or {0: rate.frequency or 0}, np.arange(AGES))
        if is_probability and by_age.max() > 1:
            raise LossbookError(
                f"{(rate.table or {}).get(life.sex, 'book.yaml')}: a mortality rate of "
                f"{by_age.max():g} is over 1.\nWrite rates as fractions, or with % or ‰."
            )
        return by_age * rate.usage.get(life.sex, 1)


def by_calendar_year(
    rates: Sequence[AdjustedRate], settings: AssumptionSettings, year: int
) -> tuple[Floats, Floats, Floats]:
    """By rate: its factor in `year`, as a column, and a `Decrement`'s trend and year factors."""
    trend = np.array([rate.trend for rate in rates], dtype=float)
    trend_so_far = (1 + trend[:, None]) ** (year - (settings.base_year or year))
    reach = max((abs(y - year) + 1 for rate in rates for y in rate.year_factors or {}), default=0)
    years = np.arange(year - reach, year + reach + 1)
    factors = np.ones((len(rates), len(years)))
    for c, rate in enumerate(rates):
        if given := rate.year_factors:
            factors[c] = _interpolate({min(given) - 1: 1.0} | given, years)
    this_year = factors[:, [reach]]
    return this_year * trend_so_far, trend, factors / this_year


def _rows(cells: pd.DataFrame) -> list[dict[str, Any]]:
    used = [column for column in _CELL_COLUMNS if column in cells]
    values = zip(*(cells[column].tolist() for column in used), strict=True)
    return [dict(zip(used, row, strict=True)) for row in values]


def _interpolate(points: Mapping[int, float], at: Any) -> Floats:
    known = sorted(points)
    return np.asarray(np.interp(at, known, [points[x] for x in known]))


def _number(cell: Mapping[Any, Any], column: str, missing: float) -> float:
    return missing if pd.isna(cell.get(column)) else float(cell[column])
