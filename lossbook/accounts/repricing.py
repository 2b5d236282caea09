"""The change of premium that brings a combined ratio to its target."""

import numpy as np

from lossbook.core.arrays import Floats


def premium_change(
    earned: Floats, fixed: Floats, proportional: Floats, profit_share_rate: Floats, target: float
) -> Floats:
    """The relative change of all the premium earned, or NaN where none reaches `target`.

    `fixed` costs, claims among them, stay as they are; `proportional` ones move with the premium.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        # Below 100%, the partner takes its share of whatever is left.
        before_share = (
            (target - profit_share_rate) / (1 - profit_share_rate) if target < 1 else target
        )
        room = before_share - proportional / earned
        return np.where(
            (room > 1e-9) & (earned > 0) & (fixed > 0), fixed / room / earned - 1, np.nan
        )
