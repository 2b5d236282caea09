"""Projecting a scheme known only by its monthly totals. Arrays run by month, oldest first."""

import numpy as np

from lossbook.core.arrays import Floats

#: The standard deviation of true loss ratios among schemes of one cover: an assumption.
LOSS_RATIO_SPREAD = 0.25
#: Fewer months than this do not show how much a loss ratio varies, and two such spans no trend.
MIN_MONTHS = 6


def projected_premium(earned: Floats, months: int, cap: float) -> tuple[Floats, float]:
    """The next `months` of earned premium, and its yearly trend, which is kept within `cap`.

    The trend is from the last twelve months to the twelve before, or with one to two years from
    one half of them to the other. The level is the mean of the later period.

    >>> premium, trend = projected_premium(np.repeat([100.0, 110.0], 12), 12, cap=0.2)
    >>> round(trend, 4), float(premium.mean().round())
    (0.1, 121.0)
    """
    span = min(12, len(earned) // 2) if len(earned) >= 2 * MIN_MONTHS else len(earned)
    later, earlier = earned[-span:], earned[-2 * span : -span]
    trend = 0.0
    if len(earlier) and earlier.sum() > 0 and later.sum() > 0:
        trend = float(np.clip((later.sum() / earlier.sum()) ** (12 / span) - 1, -cap, cap))
    from_middle = np.arange(1, months + 1) + (span - 1) / 2
    return max(later.mean(), 0) * (1 + trend) ** (from_middle / 12), trend


def credible_loss_ratio(
    earned: Floats, claims: Floats, count: float, peers: float | None
) -> tuple[float, float]:
    """The scheme's loss ratio blended with its `peers`', and the weight Z of its own (Bühlmann).

        Z = spread² / (spread² + variance of its own loss ratio)

    That variance is measured from month to month. It is at least that of `count` claims of equal
    size. Where the totals are too thin to measure it, each month counts as one claim at the peers'
    loss ratio.

    >>> credible_loss_ratio(np.full(12, 100.0), np.full(12, 50.0), count=4, peers=0.7)
    (0.6, 0.5)
    """
    if earned.sum() <= 0:
        return peers or 0.0, 0.0
    own, months = float(max(claims.sum(), 0) / earned.sum()), len(earned)
    if peers is None:
        return own, 1.0
    if months < MIN_MONTHS or own == 0:
        variance = max(peers, own) ** 2 / months
    else:
        variance = ((claims - own * earned) ** 2).sum() * months / (months - 1) / earned.sum() ** 2
    variance = max(float(variance), own**2 / count if count else 0)
    z = LOSS_RATIO_SPREAD**2 / (LOSS_RATIO_SPREAD**2 + variance)
    return z * own + (1 - z) * peers, z
