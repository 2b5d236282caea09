"""Random events in time. A day is a count from 1970-01-01, and `NEVER` if there is none."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lossbook.core.arrays import Floats, Ints
from lossbook.core.timescale import NEVER

DAYS_A_YEAR = 365.25


def as_dates(day: Any) -> np.ndarray:
    day = np.asarray(day, dtype=np.int64)
    return np.where(day >= NEVER, np.datetime64("NaT"), day.astype("datetime64[D]"))


def mean_years(since: Any, day: Any) -> Ints:
    """Whole years of 365.25 days: a hazard steps within a day of the birthday or anniversary."""
    return ((np.asarray(day) - np.asarray(since)) / DAYS_A_YEAR).astype(np.int64)


def poisson_events(
    rng: np.random.Generator,
    first: Ints,
    last: Ints,
    hazard: Callable[[Ints, Ints], Floats],
    ceiling: Floats,
) -> tuple[Ints, Ints]:
    """Simulate a Poisson process for each row, from day `first` to day `last`, by thinning.

    `hazard(rows, days)` is the yearly rate, and never exceeds the row's `ceiling`. Returns the row
    and the day of each event, sorted by row and then by day.
    """
    span = np.maximum(last - first + 1, 0)
    rows = np.repeat(np.arange(len(span)), rng.poisson(ceiling * span / DAYS_A_YEAR))
    days = first[rows] + rng.integers(span[rows])
    kept = rng.random(len(rows)) * ceiling[rows] < hazard(rows, days)
    order = np.lexsort((days[kept], rows[kept]))
    return rows[kept][order], days[kept][order]


def earliest(rows: Ints, days: Ints, size: int) -> Ints:
    """The day of each row's first event."""
    first = np.full(size, NEVER, dtype=np.int64)
    np.minimum.at(first, rows, days)
    return first
