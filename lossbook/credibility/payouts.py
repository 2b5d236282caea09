"""What settled claims were paid, against what their benefits and schemes' terms imply."""

import numpy as np
import pandas as pd

#: A ratio changes the projection only on this many claims, this many standard errors from 1, and
#: this far from it.
LEAST_CLAIMS, STANDARD_ERRORS, LEAST_GAP = 30, 3, 0.02


def payout_factors(settled: pd.DataFrame) -> pd.DataFrame:
    """By country and cover, the `ratio` of `paid` to `due`, and the `factor` that it justifies."""
    key = ["country", "cover"]
    rows = settled.assign(claim_count=1)
    totals = rows.groupby(key)[["paid", "due"]].transform("sum")
    rows["squares"] = (rows["paid"] - rows["due"] * totals["paid"] / totals["due"]) ** 2
    sums = rows.groupby(key, as_index=False)[["claim_count", "paid", "due", "squares"]].sum()
    due = sums["due"].where(sums["due"] > 0)
    ratio, error = sums["paid"] / due, np.sqrt(sums["squares"]) / due
    clear = (ratio - 1).abs() > np.maximum(STANDARD_ERRORS * error, LEAST_GAP)
    clear &= (sums["claim_count"] >= LEAST_CLAIMS) & (ratio > 0)
    return sums[[*key, "claim_count"]].assign(ratio=ratio, factor=ratio.where(clear, 1.0))
