"""The change of premium that brings a combined ratio to its target."""

import numpy as np

from lossbook.core.arrays import Floats


def premium_change(
    earned: Floats, fixed: Floats, proportional: Floats, profit_share_rate: Floats, target: float
) -> Floats:
    """The relative change in earned premium that brings the combined ratio to `target`.

    It is NaN where no premium would. `fixed` costs, claims among them, stay as they are;
    `proportional` ones move with the premium.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        # Below 100%, the partner takes its share of whatever is left.
        target_before_share = (
            (target - profit_share_rate) / (1 - profit_share_rate) if target < 1 else target
        )
        fixed_cost_ratio = target_before_share - proportional / earned
        return np.where(
            (fixed_cost_ratio > 1e-9) & (earned > 0) & (fixed > 0),
            fixed / fixed_cost_ratio / earned - 1,
            np.nan,
        )
