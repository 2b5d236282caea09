"""A continuance curve fitted to the durations of claims."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from lossbook.contracts.deferred_period import DAYS_A_MONTH, MAX_MONTHS
from lossbook.core.arrays import Floats, Ints, quotient
from lossbook.experience.continuance import Continuance, sums_to_end
from lossbook.experience.smoothing import poisson_whittaker
from lossbook.experience.survival import kaplan_meier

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
#: The curve's mean duration may differ from the observed one by this share, or by chance.
MEAN_TOLERANCE = 0.03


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
    curve = Continuance(every_age, STEPS, np.exp(np.pad(logs, ((0, 0), (1, 0)))), fitted=True)
    return _with_observed_mean(curve, kaplan_meier(first, last, event), first.min(), ages)


def _with_observed_mean(
    curve: Continuance, crude: pd.DataFrame, first_day: int, ages: Ints
) -> Continuance:
    """`curve`, with its rates scaled if it misses the mean duration of Kaplan-Meier's, `crude`.

    A steady rate within each step does miss it where claims bunch on round numbers of days.
    """
    crude = crude[crude["at_risk"] >= MIN_AT_RISK]
    if crude.empty or crude["at_risk"].iloc[0] < MIN_AT_RISK**2:
        return curve
    days = np.arange(first_day, int(crude["time"].max()))
    seen = np.append(1, crude["survival"])[np.searchsorted(crude["time"], days, side="right")]
    mix = np.bincount(curve.rows(ages), minlength=len(curve.ages)) / len(ages)
    lasting = curve.at(days) / curve.at([first_day])

    def gap(factor: float) -> float:
        return float((mix @ lasting**factor).sum() - seen.sum())

    to_come = np.append(sums_to_end(seen), 0)[crude["time"].to_numpy(int) - first_day]
    at_risk, ended = crude["at_risk"].to_numpy(float), crude["events"].to_numpy(float)
    error = np.sqrt(quotient(to_come**2 * ended, at_risk * (at_risk - ended)).sum())
    if abs(gap(1)) <= max(MEAN_TOLERANCE * seen.sum(), 2 * error) or gap(0.5) * gap(4) >= 0:
        return curve
    return curve.with_recoveries(brentq(gap, 0.5, 4))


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
