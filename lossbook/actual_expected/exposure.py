"""Exposure, and actual and expected claims and lapses, by cell."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from lossbook.actual_expected.kernel import CLAIMS, LAPSES, MEASURES, ExposurePeriods, Risks, expose
from lossbook.assumptions.basis import Basis
from lossbook.contracts.arrays import Covers
from lossbook.core.arrays import Bools, Floats, Ints
from lossbook.core.codes import AGES, COVERS, POLICY_YEARS
from lossbook.core.timescale import MONTH, NEVER, YEAR, days, position, whole_years
from lossbook.projection.rates import Rates

#: Calendar years that a study reaches back, the year of the valuation included.
STUDY_YEARS = 30
DURATION_KEY, AGE_KEY = ["cell", "year", "policy_year"], ["cell", "age"]


class Lives(NamedTuple):
    """The covers under study, as arrays with an element per cover.

    `cell` is the row of the cover's cell in the `Window`. Dates are days from 1970-01-01:
    `last_day` is the last day of cover as sold, and `exit_date` that of an early exit, or 2**30 if
    there is none. `lapsed` says whether the exit is a lapse. `policy_share` is one over the number
    of covers on the policy.
    """

    cell: Ints
    birth_date: Ints
    start_date: Ints
    last_day: Ints
    exit_date: Ints
    lapsed: Bools
    policy_share: Floats

    def take(self, rows: np.ndarray | slice) -> "Lives":
        """The covers at `rows`, which are indices, a mask or a slice."""
        return Lives._make(column[rows] for column in self)


@dataclass(frozen=True)
class Study:
    """The totals of an experience study, in two data frames.

    `by_duration` has a row per cell, calendar `year` and `policy_year` (from 0), and `by_age` a row
    per cell and `age`. Both have exposure_at_risk, claims, expected_claims, policy_years, lapses
    and expected_lapses.

    `exposure_at_risk` is in years, after the exclusion period, and times the share of claims
    expected to be reported. `policy_years` and lapses count a policy once, whatever its covers.
    """

    by_duration: pd.DataFrame
    by_age: pd.DataFrame

    @classmethod
    def total(cls, parts: Iterable["Study"]) -> "Study":
        """The sum of several studies, such as one of exposure and one of claims."""
        durations, ages = zip(*((part.by_duration, part.by_age) for part in parts), strict=True)
        return cls(
            pd.concat(durations).groupby(DURATION_KEY, as_index=False).sum(),
            pd.concat(ages).groupby(AGE_KEY, as_index=False).sum(),
        )


@dataclass(frozen=True)
class Window:
    """The observation period of a study and its expected rates, by cell. Build one with `at`.

    A cell is observed from its `first_day` to `valuation_day`, in days from 1970-01-01.
    """

    valuation_day: int
    first_day: Ints  # [cell]
    risks: Risks
    rates: Rates

    @classmethod
    def at(
        cls,
        valuation_date: date,
        cells: pd.DataFrame,
        basis: Basis,
        reporting: pd.DataFrame | None = None,
    ) -> "Window":
        """The window that ends on `valuation_date`, and spans at most 30 calendar years.

        `cells` has cover and exclusion_days, and `observed_from` if some history is missing.
        `basis` gives their expected rates; its experience multipliers are ignored. `reporting` is
        the reporting pattern: cover, delay_months and share_reported. Without it, all claims are
        taken as reported.
        """
        first_day = np.full(len(cells), days(date(valuation_date.year - STUDY_YEARS + 1, 1, 1)))
        if "observed_from" in cells:
            observed = days(cells["observed_from"])
            first_day = np.where(observed == NEVER, first_day, np.maximum(observed, first_day))
        risks = Risks(
            is_death=np.array(cells["cover"] == "death"),
            exclusion_days=np.array(cells["exclusion_days"], np.int64),
            lapse_force=-np.log1p(-basis.lapse),
            pattern=np.array([COVERS.index(cover) for cover in cells["cover"]], np.int64),
            unreported=_unreported(reporting),
        )
        return cls(int(days(valuation_date)), first_day, risks, Rates.from_basis(basis, len(cells)))

    def with_shares(self, pattern: Ints, reported: Floats) -> "Window":
        """With cell `c` reporting the shares `reported[pattern[c]]`, by months before the end."""
        risks = self.risks._replace(
            pattern=np.array(pattern, np.int64), unreported=_by_day(1 - reported)
        )
        return replace(self, risks=risks)

    @property
    def until(self) -> int:
        """The end of the window: the 30E/360 position of the day after the valuation date."""
        return int(position(self.valuation_day + 1))


def as_lives(covers: Covers) -> Lives:
    """The columns of the projection's covers that an experience study needs."""
    return Lives._make(getattr(covers, name) for name in Lives._fields)


def exposure_study(covers: Lives, window: Window) -> Study:
    """Exposure, expected claims, and actual and expected lapses. `claims` is left at 0.

    A cover observed for two years, at a standard frequency of 2%:

    >>> from lossbook.assumptions import standard_basis
    >>> from lossbook.settings.assumptions import AssumptionSettings
    >>> cells = pd.DataFrame({"cover": ["unemployment"], "exclusion_days": 0})
    >>> settings = AssumptionSettings(covers={"unemployment": {"frequency": 0.02}})
    >>> window = Window.at(date(2025, 12, 31), cells, standard_basis(cells, settings, None, 2025))
    >>> dates = np.array([["1985-01-01"], ["2024-01-01"], ["2030-12-31"]], "datetime64[D]")
    >>> birth, start, last = dates.astype(int)
    >>> no_exit = {"exit_date": np.array([2**30]), "lapsed": np.array([False])}
    >>> cover = Lives(np.array([0]), birth, start, last, **no_exit, policy_share=np.ones(1))
    >>> study = exposure_study(cover, window)
    >>> study.by_age[["age", "exposure_at_risk", "expected_claims"]]
       age  exposure_at_risk  expected_claims
    0   39               1.0             0.02
    1   40               1.0             0.02
    """
    periods = _periods(covers, window, covers.start_date, covers.exit_date)
    totals = _Totals(covers.cell, window)
    totals.expose(periods)
    lapsed = covers.take(covers.lapsed & (covers.exit_date < covers.last_day))
    totals.count(LAPSES, lapsed, lapsed.exit_date, lapsed.policy_share)
    return totals.study()


def claims_study(claimed: Lives, event_day: Ints, window: Window) -> Study:
    """The count of actual claims, as a study whose other measures are 0.

    `claimed` has the cover of each accepted claim, and `event_day` its date of event, in days from
    1970-01-01. A claim dated outside its cover counts on the nearest covered day, and one outside
    the window is left out.
    """
    totals = _Totals(claimed.cell, window)
    totals.count(CLAIMS, claimed, event_day, np.ones(len(event_day)))
    return totals.study()


def time_on_claim(claimed: Lives, event_day: Ints, end_day: Ints, window: Window) -> Study:
    """The exposure and expected claims of time spent on claim, as negative amounts.

    Add it to a study with `Study.total` to take that time out. A claim runs from the day after
    `event_day` to `end_day`, in days from 1970-01-01, and `claimed` has the cover of each. Policy
    years and lapses are unaffected.
    """
    periods = _periods(claimed, window, event_day + 1, np.minimum(end_day, claimed.exit_date))
    totals = _Totals(claimed.cell, window)
    totals.expose(periods._replace(policy_share=np.zeros(len(event_day))))
    return totals.study(sign=-1)


def _periods(covers: Lives, window: Window, first_day: Ints, last_day: Ints) -> ExposurePeriods:
    first_day = np.maximum(np.maximum(first_day, covers.start_date), window.first_day[covers.cell])
    last_day = np.minimum(np.minimum(last_day, covers.last_day), window.valuation_day)
    dates = (covers.birth_date, covers.start_date, first_day, last_day + 1)
    birth, start, begin, end = (position(day.astype(np.int32)) for day in dates)
    return ExposurePeriods(covers.cell, birth, start, begin, end, covers.policy_share)


class _Totals:
    """A study's totals as dense arrays, for a range of cells. Untouched pages take no memory."""

    def __init__(self, cell: Ints, window: Window) -> None:
        self.window = window
        self.first_cell = int(cell.min()) if len(cell) else 0
        self.first_year = (window.until - 1) // YEAR - STUDY_YEARS + 1
        cells = int(cell.max(initial=0)) - self.first_cell + 1
        self.by_duration = np.zeros((cells, STUDY_YEARS, POLICY_YEARS, len(MEASURES)))
        self.by_age = np.zeros((cells, AGES, len(MEASURES)))

    def expose(self, periods: ExposurePeriods) -> None:
        w, origin = self.window, (self.first_cell, self.first_year)
        expose(periods, w.risks, w.rates, w.until, *origin, self.by_duration, self.by_age)

    def count(self, measure: int, covers: Lives, day: Ints, weight: Floats) -> None:
        """Count events. One dated outside its cover counts on the nearest covered day."""
        has_occurred = day <= self.window.valuation_day
        day = np.maximum(
            np.minimum(day, np.minimum(covers.last_day, covers.exit_date)), covers.start_date
        )
        in_window = (
            has_occurred
            & (day >= self.window.first_day[covers.cell])
            & (day <= self.window.valuation_day)
        )
        day, row = day[in_window], covers.cell[in_window] - self.first_cell
        age = np.minimum(whole_years(covers.birth_date[in_window], day), AGES - 1)
        duration = np.minimum(whole_years(covers.start_date[in_window], day), POLICY_YEARS - 1)
        year = position(day) // YEAR - self.first_year
        np.add.at(self.by_duration[..., measure], (row, year, duration), weight[in_window])
        np.add.at(self.by_age[..., measure], (row, age), weight[in_window])

    def study(self, sign: int = 1) -> Study:
        return Study(
            _rows(self.by_duration, sign, DURATION_KEY, (self.first_cell, self.first_year, 0)),
            _rows(self.by_age, sign, AGE_KEY, (self.first_cell, 0)),
        )


def _rows(totals: Floats, sign: int, key: list[str], origin: tuple[int, ...]) -> pd.DataFrame:
    at = np.nonzero(totals @ np.ones(len(MEASURES)))
    keys = {name: index + first for name, index, first in zip(key, at, origin, strict=True)}
    return pd.DataFrame(keys | dict(zip(MEASURES, sign * totals[at].T, strict=True)))


def _unreported(reporting: pd.DataFrame | None) -> Floats:
    """`Risks.unreported`, with a row per cover type, from the reporting pattern."""
    if reporting is None or reporting.empty:
        return np.zeros((len(COVERS), 1))
    share_unreported = np.zeros((len(COVERS), int(reporting["delay_months"].max()) + 1))
    row = [COVERS.index(cover) for cover in reporting["cover"]]
    share_unreported[row, reporting["delay_months"]] = 1 - reporting["share_reported"].clip(0, 1)
    return _by_day(share_unreported)


def _by_day(share_unreported: Floats) -> Floats:
    return np.pad(np.repeat(share_unreported, MONTH, axis=1).cumsum(axis=1), ((0, 0), (1, 0)))
