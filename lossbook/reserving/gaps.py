"""Finding gaps in monthly counts of claims or lapses, and months that will not recur.

Arrays run back from the close: element 0 is its month. `volume` is what a month's count should be
proportional to, such as its exposure.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from lossbook.core.arrays import Floats, Ints, quotient

#: The usual rate is that of the `BASE_MONTHS` before a gap. It needs this many months and events.
BASE_MONTHS, MIN_BASE_MONTHS, MIN_BASE_EVENTS = 24, 6, 10
#: Under this share of the usual rate, events have stopped.
STOPPED = 0.1
#: A fall that lasts longer than this, and is not a stop, is taken to be real.
MAX_THIN_MONTHS = 12
#: Deviances that chance exceeds one time in ten thousand, and one time in a million.
RARE, VERY_RARE = 15.1, 23.9
#: A mass lapse is at least this many times the usual month's, and this many lapses.
MASS_LAPSE_FACTOR, MIN_MASS_LAPSES = 3, 20


@dataclass(frozen=True)
class Gap:
    """A stretch of `months` with fewer events `seen` than were `likely` at the usual rate."""

    months: int
    seen: float
    likely: float

    @property
    def share_seen(self) -> float:
        return min(1.0, self.seen / self.likely) if self.likely > 0 else float(self.seen > 0)


def latest_months(count: Floats, volume: Floats, months: int) -> Gap:
    """The latest `months`, against the rate of those before them."""
    base = slice(months, months + BASE_MONTHS)
    rate = quotient(count[base].sum(), volume[base].sum())
    return Gap(months, float(count[:months].sum()), float(rate * volume[:months].sum()))


def recent_gap(count: Floats, volume: Floats, thin: float, min_deviance: float) -> Gap | None:
    """The latest months, if their rate is under the share `thin` of the usual, beyond chance.

    Chance is Poisson's, widened by how much the usual months differ among themselves.

    >>> recent_gap(np.array([0.0] * 3 + [10] * 20), np.ones(23), 0.6, RARE)
    Gap(months=3, seen=0.0, likely=30.0)
    >>> recent_gap(np.array([0.0, 0, 30] * 8), np.ones(24), 0.6, RARE)  # a quarterly bordereau
    """
    months = np.arange(1, len(count))
    seen, exposed, active = (np.append(0, np.cumsum(v)) for v in (count, volume, volume > 0))
    end = np.minimum(months + BASE_MONTHS, len(count))
    usual, base = seen[end] - seen[months], exposed[end] - exposed[months]
    likely = exposed[months] * quotient(usual, base)
    candidate = (
        (seen[months] <= np.where(months <= MAX_THIN_MONTHS, thin, STOPPED) * likely)
        & (usual >= MIN_BASE_EVENTS)
        & (active[end] - active[months] >= MIN_BASE_MONTHS)
    )
    if not candidate.any():
        return None
    deviance = _deviance(seen[months], exposed[months], usual, base) * candidate
    best = int(np.argmax(deviance))
    before = slice(months[best], end[best])
    if deviance[best] < min_deviance * _dispersion(count[before], volume[before]):
        return None
    # Files often run out over a month or two.
    length, rate = int(months[best]), usual[best] / base[best]
    while length < months[best] + 2 and count[length] < thin * rate * volume[length]:
        length += 1
    return latest_months(count, volume, length)


def months_of_whole_history(
    events: Floats, endings: Floats, volume: Floats, ending_volume: Floats, min_deviance: float
) -> int | None:
    """For how many months claims are all there, if those that ended earlier are missing.

    A new claims system is often given only the claims then open. So the sign is in `endings`, the
    claims by the month in which they closed, which start abruptly. `events` must be short too.

    >>> history = np.array([10.0] * 12 + [0] * 24)
    >>> months_of_whole_history(history, history, np.ones(36), np.ones(36), RARE)
    12
    """
    months = np.arange(1, len(events))

    def since_and_before(values: Floats) -> tuple[Floats, Floats]:
        since = np.cumsum(values)[:-1]
        return since, values.sum() - since

    def fall(count: Floats, base: Floats) -> tuple[Floats, Floats]:
        (since, before), (later, earlier) = since_and_before(count), since_and_before(base)
        ratio = quotient(before, earlier * quotient(since, later), 1)
        return ratio, _deviance(before, earlier, since, later)

    ratio, deviance = fall(endings, ending_volume)
    candidate = (
        (ratio <= STOPPED)
        & (fall(events, volume)[0] <= 0.75)
        & (since_and_before(np.sign(volume))[1] >= MIN_BASE_MONTHS)
        & (months >= 3)
    )
    if not candidate.any():
        return None
    best = int(np.argmax(deviance * candidate))
    since = slice(months[best])
    is_clear = deviance[best] >= min_deviance * _dispersion(endings[since], ending_volume[since])
    return int(months[best]) if is_clear else None


def one_off_months(count: Floats, volume: Floats) -> Ints:
    """The months with a mass lapse: far more than usual, unlike the same month of other years.

    A month that only catches up with the quiet ones around it is not one.

    >>> lapses = np.full(36, 10.0)
    >>> lapses[[5, 17, 29, 20]] = 200  # three yearly renewal dates, and one event
    >>> one_off_months(lapses, np.ones(36)).tolist()
    [20]
    """
    month, rate, found = np.arange(len(count)), quotient(count, volume), []
    for m in np.flatnonzero((count >= MIN_MASS_LAPSES) & (volume > 0)):
        near = np.flatnonzero((abs(month - m) <= 12) & (month != m) & (volume > 0))
        near = near[np.argsort(rate[near])[: max(MIN_BASE_MONTHS, len(near) - 3)]]
        other_years = (month % 12 == m % 12) & (month != m) & (volume > 0)
        if len(near) < MIN_BASE_MONTHS or not other_years.any():
            continue
        usual, around = count[near].sum() / volume[near].sum(), abs(month - m) <= 3
        deviance = _deviance(count[m], volume[m], count[near].sum(), volume[near].sum())
        in_other_years = count[other_years].sum() / volume[other_years].sum()
        if (
            rate[m] >= MASS_LAPSE_FACTOR * max(usual, in_other_years)
            and rate[m] >= 2 * rate[abs(month - m) == 12].max(initial=0)
            and deviance >= VERY_RARE * _dispersion(count[near], volume[near])
            and (count - usual * volume)[around].sum() >= count[m] / 2
        ):
            found.append(m)
    return np.array(found, dtype=int)


def _deviance(count: Floats, volume: Floats, other: Floats, other_volume: Floats) -> Floats:
    """How unlikely it is that two Poisson counts have the same rate."""
    rate = quotient(count + other, volume + other_volume)
    sides = (
        xlogy(n, quotient(n, rate * v, 1)) for n, v in ((count, volume), (other, other_volume))
    )
    return 2 * np.add(*sides)


def _dispersion(count: Floats, volume: Floats) -> float:
    """The variance of the months' counts, over Poisson's. It is at least 1."""
    expected = volume * quotient(count.sum(), volume.sum())
    months = np.count_nonzero(expected)
    spread = ((count - expected) ** 2).sum() * months / max(months - 1, 1)
    return max(1.0, float(quotient(spread, expected.sum())))
