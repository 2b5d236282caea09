"""The kernel's inputs for volumes, management actions and the horizon."""

from typing import NamedTuple

import numpy as np

from lossbook.core.arrays import Floats, Ints
from lossbook.core.timescale import NEVER

#: The rows of `Levers.dated`: factors on the number of covers sold in a month, on the single and
#: the periodic premiums of those covers, and on any periodic instalment due in the month.
SOLD, NEW_SINGLE, NEW_PERIODIC, RENEWAL = range(4)


class Levers(NamedTuple):
    """Factors that the projection applies on top of the basis: sales and premiums.

    A plan is a set of management actions, each with its start month. Plan 0 has none.
    """

    volume: Floats  # [cell], the weight of each cover: 1 in the run-off, and 0 to leave it out
    plan: Ints  # [cell], a row of `dated`
    dated: Floats  # [plan, lever, month of the projection]; the last month repeats
    last_month: int = NEVER  # the month number after which nothing is projected

    @classmethod
    def neutral(cls, cells: int, last_month: int = NEVER) -> "Levers":
        """Levers that change no flow."""
        return cls(np.ones(cells), np.zeros(cells, np.int64), np.ones((1, 4, 1)), int(last_month))
