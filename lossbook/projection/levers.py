"""The kernel's inputs for volumes, stresses and management actions."""

from typing import NamedTuple

import numpy as np

from lossbook.core.arrays import Floats, Ints

#: The rows of `Levers.dated`: factors on the number of covers sold in a month, on the single and
#: the periodic premiums of those covers, and on any periodic instalment due in the month.
SOLD, NEW_SINGLE, NEW_PERIODIC, RENEWAL = range(4)


class Levers(NamedTuple):
    """What volumes, stresses and management actions change, beside the basis."""

    volume: Floats  # [cell], the number that each cover stands for
    claim_cost: Floats  # [cell]
    plan: Ints  # [cell], a row of `dated`
    dated: Floats  # [plan, lever, month of the projection]; the last month repeats

    @classmethod
    def neutral(cls, cells: int) -> "Levers":
        return cls(np.ones(cells), np.ones(cells), np.zeros(cells, np.int64), np.ones((1, 4, 1)))
