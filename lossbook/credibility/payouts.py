"""What settled claims were paid, against what their benefits and schemes' terms imply."""

import numpy as np
import pandas as pd
from scipy.stats import norm, t

#: A ratio changes the projection only on this many claims, as surely as this many standard errors
#: would make it, and this far from 1.
MIN_CLAIMS, MIN_STANDARD_ERRORS, MIN_GAP = 10, 3, 0.02
KEY = ["country", "cover"]


def payout_factors(settled: pd.DataFrame, covers: pd.DataFrame) -> pd.DataFrame:
    """The `ratio` of `paid` to `due`, and the `factor` on future claims, for `covers` by country.

    The factor is the country's ratio where that differs significantly from 1. Where only the whole
    book's does for that cover, it is the two blended, the book's weighing `MIN_CLAIMS` claims.
    A scheme whose ratio differs significantly from that factor has a row, with its `scheme_id`.
    """
    rows = covers[KEY].drop_duplicates().merge(_ratios(settled, KEY), "left")
    book = rows[["cover"]].merge(_ratios(settled, ["cover"]), "left")
    count = rows["claim_count"].astype(float).fillna(0)
    z = count / (count + MIN_CLAIMS)
    blended = z * rows["ratio"].fillna(1) + (1 - z) * book["ratio"]
    takes_books = _differs(book, 1) & ~_differs(rows, book["ratio"])
    factor = np.select([_differs(rows, 1), takes_books], [rows["ratio"], blended], 1.0)
    countries = rows[KEY].assign(claim_count=count.astype(int), ratio=rows["ratio"], factor=factor)
    schemes = _ratios(settled, [*KEY, "scheme_id"]).merge(countries[[*KEY, "factor"]])
    schemes = schemes[_differs(schemes, schemes["factor"])].drop(columns="error")
    schemes["factor"] = schemes["ratio"].where((schemes["ratio"] - 1).abs() > MIN_GAP, 1.0)
    return pd.concat([countries, schemes], ignore_index=True).astype({"scheme_id": "str"})


def _ratios(settled: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    rows = settled.assign(claim_count=1)
    totals = rows.groupby(key)[["paid", "due"]].transform("sum")
    rows["squares"] = (rows["paid"] - rows["due"] * totals["paid"] / totals["due"]) ** 2
    sums = rows.groupby(key, as_index=False)[["claim_count", "paid", "due", "squares"]].sum()
    due = sums["due"].where(sums["due"] > 0)
    return sums[[*key, "claim_count"]].assign(
        ratio=(sums["paid"] / due).astype(float),
        error=(np.sqrt(sums["squares"]) / due).astype(float),
    )


def _differs(rows: pd.DataFrame, other: pd.Series | float) -> pd.Series:
    count = rows["claim_count"].astype(float)
    errors = t.isf(norm.sf(MIN_STANDARD_ERRORS), np.fmax(count - 1, 1))
    is_clear = (rows["ratio"] - other).abs() > np.maximum(errors * rows["error"], MIN_GAP)
    return is_clear & (count >= MIN_CLAIMS) & (rows["ratio"] > 0)
