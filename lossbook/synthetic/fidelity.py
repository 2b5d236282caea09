"""How closely a synthetic portfolio resembles its source."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lossbook.core.arrays import Floats
from lossbook.synthetic.fitting import as_numbers, is_text

_STATISTICS = {
    "mean": "mean",
    "std": "std",
    "25%": "q1",
    "50%": "median",
    "75%": "q3",
    "99%": "p99",
}


@dataclass(frozen=True)
class Fidelity:
    """The statistics of a synthetic portfolio beside its source's, as `fidelity` returns them."""

    #: A row per variable: `source_` and `synthetic_` mean, std, q1, median, q3 and p99, and
    #: `distance`, the largest gap between the two distribution functions (Kolmogorov-Smirnov).
    marginals: pd.DataFrame
    #: A row per pair: `source_` and `synthetic_` correlation and cramers_v.
    pairs: pd.DataFrame

    @property
    def largest_gaps(self) -> dict[str, float]:
        """The largest `distance`, and the largest differences in `correlation` and `cramers_v`."""
        return {"distance": float(self.marginals["distance"].max())} | {
            name: float(
                (self.pairs[f"synthetic_{name}"] - self.pairs[f"source_{name}"]).abs().max()
            )
            for name in ("correlation", "cramers_v")
        }


def fidelity(source: pd.DataFrame, synthetic: pd.DataFrame, *, bins: int = 5) -> Fidelity:
    """Compare marginals, correlations and Cramér's V, on the columns of `source`.

    Cramér's V shows dependence that a correlation misses, such as a U shape, which a Gaussian
    copula cannot reproduce. For it, numbers are cut into `bins` at the source's quantiles.

    >>> source = pd.DataFrame({"age": [30, 40, 50, 60], "term": [240, 180, 120, 60]})
    >>> older = source.assign(age=source["age"] + 10)
    >>> fidelity(source, older).marginals["distance"].tolist()
    [0.25, 0.0]
    """
    sides = {"source": as_numbers(source), "synthetic": as_numbers(synthetic, like=source)}
    names = list(source)
    marginals = pd.DataFrame({"variable": names})
    pairs = pd.DataFrame(list(combinations(names, 2)), columns=["first", "second"])
    cuts = {name: _cuts(sides["source"][name], bins, is_text(source[name])) for name in names}
    for side, frame in sides.items():
        summary = frame.describe(percentiles=[0.25, 0.5, 0.75, 0.99])
        for row, statistic in _STATISTICS.items():
            marginals[f"{side}_{statistic}"] = summary.loc[row].to_numpy()
        correlations = frame.corr()
        binned = frame.apply(lambda c: pd.cut(c, cuts[c.name], labels=False))
        pairs[f"{side}_correlation"] = [correlations.loc[p] for p in combinations(names, 2)]
        pairs[f"{side}_cramers_v"] = [
            cramers_v(binned[a], binned[b]) for a, b in combinations(names, 2)
        ]
    marginals["distance"] = [_distance(*(frame[n] for frame in sides.values())) for n in names]
    return Fidelity(marginals, pairs)


def cramers_v(first: ArrayLike, second: ArrayLike) -> float:
    """Cramér's V: the association of two categorical variables, from 0 (none) to 1.

    Blanks are left out, and a constant variable gives 0.

    For the table [[3, 1], [1, 3]] it is (3 * 3 - 1 * 1) / 16:

    >>> round(cramers_v(list("MMMMFFFF"), list("yyynynnn")), 6)
    0.5
    """
    from scipy.stats.contingency import association

    both = pd.DataFrame({"first": np.asarray(first), "second": np.asarray(second)})
    counts = both.value_counts().unstack(fill_value=0).to_numpy()
    return float(association(counts)) if min(counts.shape) > 1 else 0.0


def _cuts(values: pd.Series, bins: int, is_category: bool) -> Floats:
    distinct = np.unique(values.dropna())
    if not is_category and len(distinct) > bins:
        distinct = np.unique(values.quantile(np.linspace(0, 1, bins + 1)[1:]))
    return np.concatenate([[-np.inf], distinct[:-1], [np.inf]])


def _distance(first: pd.Series, second: pd.Series) -> float:
    """The two-sample Kolmogorov-Smirnov statistic."""
    a, b = np.sort(first.dropna()), np.sort(second.dropna())
    at = np.concatenate([a, b])
    gaps = np.searchsorted(a, at, "right") / len(a) - np.searchsorted(b, at, "right") / len(b)
    return float(np.abs(gaps).max())
