"""A continuance curve fitted to the durations of claims."""

import numpy as np
from numpy.typing import ArrayLike

from lossbook.contracts.deferred_period import DAYS_A_MONTH, MAX_MONTHS
from lossbook.core.arrays import Floats, Ints
from lossbook.experience.continuance import Continuance
from lossbook.experience.smoothing import poisson_whittaker

#: The termination rate of claims is constant between these durations, in days: short steps at
#: first, where it moves fast, then months, and at last years.
STEPS = np.concatenate(
    [
        [0, 1, 2, 3, 5, 7, 10, 14, 21, 30, 45],
        DAYS_A_MONTH * np.array([*range(2, 37), 39, 42, 48, 60, 72, 96, 120, 180, 240]),
        [2 * DAYS_A_MONTH * MAX_MONTHS],
    ]
)
AGE_WINDOW = 5
#: Where fewer claims are at risk, the rate is that of the nearest step with enough.
MIN_AT_RISK = 5
#: The youngest and oldest windows take in the claims beyond them, up to this share of all.
OUTER_SHARE = 0.02


def fit_continuance(
    entry: ArrayLike, exit: ArrayLike, ended: ArrayLike, entry_age: ArrayLike | None = None
) -> Continuance:
    """Fit a continuance curve, by smoothing the daily termination rate with Whittaker-Henderson.

    Claims are at risk on days `entry < t <= exit`, as for `kaplan_meier`, whose counts of claims
    ended and at risk are the data. With `entry_age`, the rate is smoothed over five-year windows
    of age too.
    """
    observed = np.asarray(exit) > np.asarray(entry)
    first, last, event = (np.asarray(v)[observed].astype(int) for v in (entry, exit, ended))
    ages = np.zeros_like(first) if entry_age is None else np.asarray(entry_age)[observed]
    window = age_windows(ages)
    starts = np.arange(window.min(), window.max() + 1, AGE_WINDOW)
    counts = [_count(first[window == s], last[window == s], event[window == s]) for s in starts]
    events, days_at_risk = np.swapaxes(counts, 0, 1)

    seen = np.flatnonzero(days_at_risk.sum(axis=0))
    span = slice(seen[0], seen[-1] + 1)
    rates = np.zeros_like(events)
    rates[:, span] = poisson_whittaker(events[:, span], days_at_risk[:, span]).rates
    at_risk = days_at_risk.sum(axis=0) / np.diff(STEPS)
    trusted = np.flatnonzero(at_risk >= min(MIN_AT_RISK, at_risk.max()))
    rates = rates[:, np.clip(np.arange(len(at_risk)), trusted[0], trusted[-1])]

    centres = starts + AGE_WINDOW // 2
    every_age = np.arange(centres[0], centres[-1] + 1)
    by_age = np.exp([np.interp(every_age, centres, step) for step in np.log(rates).T]).T
    logs = np.cumsum(np.diff(STEPS) * np.log1p(-np.minimum(by_age, 0.95)), axis=1)
    return Continuance(every_age, STEPS, np.exp(np.pad(logs, ((0, 0), (1, 0)))), fitted=True)


def age_windows(ages: ArrayLike) -> Ints:
    """The first age of each claim's five-year window."""
    years = np.asarray(ages, dtype=float)
    inner = np.clip(years, *np.quantile(years, [OUTER_SHARE, 1 - OUTER_SHARE]))
    return (inner // AGE_WINDOW * AGE_WINDOW).astype(int)


def _count(entry: Ints, exit: Ints, ended: Ints) -> tuple[Floats, Floats]:
    """Claims ended, and days at risk, in each step."""
    days_by = [(np.minimum(exit, day) - np.minimum(entry, day)).sum() for day in STEPS]
    ended_by = [ended[exit <= day].sum() for day in STEPS]
    return np.diff(ended_by).astype(float), np.diff(days_by).astype(float)
