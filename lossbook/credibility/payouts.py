"""What settled claims were paid, against what their benefits and schemes' terms imply."""

import numpy as np
import pandas as pd

#: A ratio changes the projection only on this many claims, this many standard errors from 1, and
#: this far from it.
MIN_CLAIMS, MIN_STANDARD_ERRORS, MIN_GAP = 30, 3, 0.02


def payout_factors(settled: pd.DataFrame) -> pd.DataFrame:
    """By country and cover, the `ratio` of `paid` to `due`, and the `factor` on projected claims.

    The factor is the ratio where that differs significantly from 1, and 1 otherwise.
    """
    key = ["country", "cover"]
    rows = settled.assign(claim_count=1)
    totals = rows.groupby(key)[["paid", "due"]].transform("sum")
    rows["squares"] = (rows["paid"] - rows["due"] * totals["paid"] / totals["due"]) ** 2
    sums = rows.groupby(key, as_index=False)[["claim_count", "paid", "due", "squares"]].sum()
    due = sums["due"].where(sums["due"] > 0)
    ratio, error = sums["paid"] / due, np.sqrt(sums["squares"]) / due
    significant = (ratio - 1).abs() > np.maximum(MIN_STANDARD_ERRORS * error, MIN_GAP)
    significant &= (sums["claim_count"] >= MIN_CLAIMS) & (ratio > 0)
    return sums[[*key, "claim_count"]].assign(ratio=ratio, factor=ratio.where(significant, 1.0))
