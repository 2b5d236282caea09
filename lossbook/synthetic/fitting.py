"""Fitting a generator to a real portfolio."""

from collections.abc import Collection
from itertools import combinations

import numpy as np
import pandas as pd

from lossbook.core.errors import LossbookError
from lossbook.synthetic.generator import Generator
from lossbook.synthetic.marginals import Discrete, Empirical, Marginal, ParetoTail

#: A text column with more distinct values is taken for an identifier, which must not be copied.
MAX_CATEGORIES = 200


def fit_generator(
    source: pd.DataFrame, *, pareto_tails: Collection[str] = ("loan_amount",)
) -> Generator:
    """A `Generator` with the empirical marginals and correlations of `source`, a row per life.

    Columns named in `pareto_tails` get a generalised Pareto tail, so that they can exceed the
    largest value seen. Text counts in the order of its categories, else alphabetically. Blanks
    are left out, column by column and pair by pair; the output has none.

    >>> source = pd.DataFrame({"age": [30, 40, 50], "term": [240, 120, 180]})
    >>> fit_generator(source).correlations["target"].round(6).tolist()
    [-0.5]
    """
    marginals = {name: _marginal(source[name], name in pareto_tails) for name in source}
    observed = as_numbers(source).corr().fillna(0)
    targets = {(a, b): float(observed.loc[a, b]) for a, b in combinations(marginals, 2)}
    return Generator(marginals, targets, strict=False)


def is_text(column: pd.Series) -> bool:
    return not pd.api.types.is_numeric_dtype(column)


def categories(column: pd.Series) -> list[str]:
    return [str(value) for value in column.astype("category").cat.categories]


def as_numbers(frame: pd.DataFrame, like: pd.DataFrame | None = None) -> pd.DataFrame:
    """Text as 0, 1, 2... in the order that it has in `like`, by default in `frame` itself."""
    like = frame if like is None else like
    numbers = {}
    for name in like:
        if is_text(like[name]):
            codes = pd.Index(categories(like[name])).get_indexer(frame[name].astype("str"))
            numbers[name] = np.where(codes < 0, np.nan, codes)
        else:
            numbers[name] = frame[name].to_numpy(dtype=float, na_value=np.nan)
    return pd.DataFrame(numbers)


def _marginal(column: pd.Series, pareto_tail: bool) -> Marginal:
    known = column.dropna()
    if known.empty:
        raise LossbookError(f'Column "{column.name}" has no values.\nLeave it out.')
    if pd.api.types.is_datetime64_any_dtype(known):
        raise LossbookError(f'Column "{column.name}" holds dates.\nGive an age or a duration.')
    if is_text(known):
        labels = categories(known)
        if len(labels) > MAX_CATEGORIES:
            raise LossbookError(
                f'Column "{column.name}" has {len(labels):,} different texts.\n'
                f"Leave it out, or group it into at most {MAX_CATEGORIES} categories."
            )
        shares = known.astype("str").value_counts(normalize=True)
        return Discrete(shares.reindex(labels, fill_value=0).to_dict())
    if not np.isfinite(known.to_numpy(dtype=float)).all():
        raise LossbookError(f'Column "{column.name}" has an infinite value.\nCorrect or blank it.')
    return ParetoTail.fit(known) if pareto_tail else Empirical(known)
