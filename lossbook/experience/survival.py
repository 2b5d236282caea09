"""Crude estimates of survival: Kaplan-Meier from durations, Hoem from deaths and exposure."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

#: The normal quantile of every 95% interval.
Z_95 = 1.96


def kaplan_meier(entry: ArrayLike, exit: ArrayLike, event: ArrayLike) -> pd.DataFrame:
    """The Kaplan-Meier survival curve, with left truncation and Greenwood's standard error.

    A life is at risk at `t` when `entry < t <= exit`; one with `exit <= entry` counts for nothing.
    `event` is false where the exit is censored. The result has a row per time with an event:
    time, at_risk, events, survival, std_error. The error is NaN once survival is 0.

    >>> kaplan_meier([0, 0, 0, 0], [1, 2, 3, 4], [1, 0, 1, 0])["survival"].tolist()
    [0.75, 0.375]
    """
    entered, left, ended = np.broadcast_arrays(
        *(np.atleast_1d(np.asarray(values, dtype=float)) for values in (entry, exit, event))
    )
    if np.isnan(entered).any() or np.isnan(left).any():
        raise ValueError("entry and exit must have no missing value")
    if not np.isin(ended, [0, 1]).all():
        raise ValueError("event must be true (1) or false (0)")
    observed = left > entered
    entered, left, ended = entered[observed], left[observed], ended[observed]
    time, events = np.unique(left[ended == 1], return_counts=True)
    at_risk = np.searchsorted(np.sort(entered), time) - np.searchsorted(np.sort(left), time)
    survival = np.cumprod(1 - events / at_risk)
    with np.errstate(divide="ignore", invalid="ignore"):
        std_error = survival * np.sqrt(np.cumsum(events / at_risk / (at_risk - events)))
    return pd.DataFrame(
        {
            "time": time,
            "at_risk": at_risk,
            "events": events,
            "survival": survival,
            "std_error": std_error,
        }
    )


def hoem(deaths: ArrayLike, exposure: ArrayLike) -> pd.DataFrame:
    """Hoem's crude yearly rates, from deaths `D` and central exposure `E` in years.

    The result has a row per element: the force `mu = D / E`, `q = 1 - exp(-mu)`, and q's 95%
    interval, `q_lower` to `q_upper`. That is the interval of the force, `1.96 sqrt(D) / E` either
    side. Without exposure all are NaN.

    >>> hoem([100], [10_000]).round(5)
         mu        q  q_lower  q_upper
    0  0.01  0.00995  0.00801  0.01189
    """
    count, years = np.asarray(deaths, dtype=float), np.asarray(exposure, dtype=float)
    years = np.where(years > 0, years, np.nan)
    force, margin = count / years, Z_95 * np.sqrt(count) / years
    return pd.DataFrame(
        {
            "mu": force,
            "q": -np.expm1(-force),
            "q_lower": -np.expm1(-np.maximum(force - margin, 0)),
            "q_upper": -np.expm1(-(force + margin)),
        }
    )
