"""Continuance: the share of claimants still on claim, by entry age and time since the event."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from lossbook.contracts.deferred_period import DAYS_A_MONTH, MAX_MONTHS
from lossbook.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Continuance:
    """A continuance table: the share of claims still running, by entry age and duration.

    `ages` are entry ages (at the claim's event), and `days` durations from 0; both rise.
    `survivors` is [age, day]. Nobody is on claim after the last day. Between two of `days`, a
    user's table is interpolated linearly. A curve `fitted` to claims, which last whole days, has a
    constant termination rate instead.

    >>> Continuance.from_months([40], [1000, 500, 250]).at([15, 60, 61]).tolist()
    [[0.75, 0.25, 0.0]]
    """

    ages: Ints  # rising
    days: Ints  # rising from 0
    survivors: Floats  # [age, day]: the share of claims that last longer
    fitted: bool = False

    @classmethod
    def from_months(cls, ages: ArrayLike, survivors: ArrayLike) -> "Continuance":
        """From a table by entry age and month, with any number of entrants in month 0."""
        table = np.atleast_2d(np.asarray(survivors, dtype=float))
        days = DAYS_A_MONTH * np.arange(table.shape[1])
        return cls(np.atleast_1d(np.asarray(ages, dtype=int)), days, table / table[:, :1])

    def rows(self, ages: ArrayLike) -> Ints:
        """For each of `ages`, the row of the nearest entry age, the younger on a tie."""
        return np.searchsorted((self.ages[1:] + self.ages[:-1]) / 2, np.asarray(ages))

    def at(self, days: ArrayLike) -> Floats:
        """The share still on claim after each of `days`, as [entry age, day]."""
        when = np.asarray(days, dtype=float)
        if not self.fitted:
            return np.array([np.interp(when, self.days, row, right=0) for row in self.survivors])
        logs = np.log(np.maximum(self.survivors, 1e-300))
        return np.exp([np.interp(when, self.days, row, right=-np.inf) for row in logs])

    def with_recoveries(self, factor: float) -> "Continuance":
        """The curve with the force of termination (recovery) multiplied by `factor`."""
        return replace(self, survivors=np.where(self.survivors > 0, self.survivors**factor, 0))


def reserve_factors(survivors: ArrayLike, rate: float = 0, limit: int | None = None) -> Floats:
    """The reserve of a claim in payment, for a benefit of 1 a month, at each duration in months.

    `survivors` is a continuance table `l`, with months along its last axis. `limit` is the duration
    at which benefits stop, by default the table's last.

    At duration `d` it is the sum over `d <= k < limit` of
    `(l[k] v^(k-d) + l[k+1] v^(k+1-d)) / (2 l[d])`, where `v` discounts a month at `rate` a year.

    >>> reserve_factors([100, 50, 25]).tolist()
    [1.125, 0.75, 0.0]
    """
    table = np.asarray(survivors, dtype=float)
    months = np.arange(table.shape[-1])
    present = table * (1 + rate) ** (-months / 12)
    paid = np.zeros_like(present)
    paid[..., :-1] = (present[..., :-1] + present[..., 1:]) / 2
    if limit is not None:
        paid[..., limit:] = 0
    return np.divide(sums_to_end(paid), present, out=np.zeros_like(paid), where=present > 0)


def sums_to_end(values: Floats) -> Floats:
    """For each place along the last axis, the sum from there on."""
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]


def chain_invalidity(
    incapacity: Continuance, passages: Floats, invalidity: Continuance
) -> Continuance:
    """The continuance of claimants in incapacity (temporary disability) or, after it, invalidity.

    `passages[age, k]` is the share of `incapacity`'s entrants who become invalid during month `k`.
    They follow `invalidity` from the end of that month, at the age they have then reached. If half
    are still incapacitated after a month, and a tenth have become invalid:

    >>> incapacity = Continuance.from_months([40], [100, 50, 0])
    >>> invalidity = Continuance.from_months([40], [100, 100, 100])
    >>> chain_invalidity(incapacity, np.array([[0.1]]), invalidity).at([30, 60]).tolist()
    [[0.6, 0.1]]
    """
    days = DAYS_A_MONTH * np.arange(MAX_MONTHS + 1)
    on_claim, invalids = incapacity.at(days), invalidity.at(days)
    for month, share in enumerate(passages.T[:MAX_MONTHS], start=1):
        rows = invalidity.rows(incapacity.ages + month // 12)
        on_claim[:, month:] += share[:, None] * invalids[rows, :-month]
    # Published tables count the last month's passages among its survivors too.
    return Continuance(incapacity.ages, days, np.minimum.accumulate(on_claim, axis=1))
