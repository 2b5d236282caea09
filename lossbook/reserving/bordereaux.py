"""Partners that report their claims every quarter, half-year or year, and not as they come."""

from typing import NamedTuple

import numpy as np

from lossbook.core.arrays import Floats, Ints, quotient

#: A cycle needs this share of the claims in its months, this many claims, and this many bordereaux.
MIN_SHARE, MIN_CLAIMS, MIN_BORDEREAUX = 0.9, 30, 3
#: With this many claims in a usual bordereau, one that has none has not come.
MIN_USUAL_CLAIMS = 5


class Cycle(NamedTuple):
    #: The months between two bordereaux.
    months: int
    #: How many months before the close the latest came.
    latest: int

    def last_by(self, months_ago: Ints) -> Ints:
        """The latest bordereau that had come `months_ago`, in months before the close."""
        return np.maximum(months_ago + (self.latest - months_ago) % self.months, self.latest)


def reporting_cycle(report_ago: Ints) -> Cycle | None:
    """The cycle of claims reported `report_ago` months before the close, in the last three years.

    >>> reporting_cycle(np.repeat([2, 5, 8, 11], 10))
    Cycle(months=3, latest=2)
    """
    ago = report_ago[report_ago < report_ago.min(initial=10**6) + 36]
    for months in (12, 6, 3) if len(ago) >= MIN_CLAIMS else ():
        due = int(np.bincount(ago % months).argmax())
        on_time = ago[ago % months == due]
        bordereaux = len(np.unique(on_time))
        if len(on_time) >= MIN_SHARE * len(ago) and bordereaux >= MIN_BORDEREAUX:
            is_large = len(on_time) >= MIN_USUAL_CLAIMS * bordereaux
            return Cycle(months, int(on_time.min()) if is_large else due)
    return None


def shares_at_bordereau(event_ago: Ints, delay: Ints, cycle: Cycle, delays: int) -> Floats:
    """The share of a month's claims that a bordereau has brought, by its months after that one.

    It is the chain ladder from one bordereau to the next, so each month of the cycle has its own.

    >>> event_ago = np.arange(12)  # each quarter's claims come at its end
    >>> shares_at_bordereau(event_ago, event_ago % 3, Cycle(3, 0), delays=4).tolist()
    [1.0, 1.0, 1.0, 1.0]
    """
    shares, age = np.ones(delays + cycle.months), event_ago - cycle.latest
    for d in range(delays - 1, -1, -1):
        seen = delay[(age >= d + cycle.months) & ((age - d) % cycle.months == 0)]
        by_then = quotient((seen <= d).sum(), (seen <= d + cycle.months).sum(), 1)
        shares[d] = shares[d + cycle.months] * by_then
    shares[delays - 1] = 1
    return shares[:delays]
