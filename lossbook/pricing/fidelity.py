"""The fidelity report: a tender's synthetic portfolio against the statistics it should match."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from lossbook.pricing.portfolio import VARIABLES, SyntheticPortfolio, band_edges, band_shares
from lossbook.settings.tender import Tender
from lossbook.settings.tender_portfolio import Distribution
from lossbook.synthetic import fidelity
from lossbook.synthetic.fitting import as_numbers

#: A row of the report: the variable; the statistic; the band, category or other variable that it is
#: of; its value in the source; and its value in the synthetic portfolio.
Line = tuple[str, str, str, float, float]
_STATISTICS = {"mean": "mean", "q1": "lower quartile", "median": "median", "q3": "upper quartile"}


def fidelity_report(tender: Tender, portfolio: SyntheticPortfolio) -> pd.DataFrame:
    lines = [*_against_tender(tender, portfolio), *_against_book(portfolio)]
    return pd.DataFrame(lines, columns=["variable", "statistic", "of", "source", "synthetic"])


def _against_tender(tender: Tender, portfolio: SyntheticPortfolio) -> Iterator[Line]:
    drawn = portfolio.drawn
    for name in VARIABLES:
        if (given := getattr(tender.portfolio, name)) is not None:
            yield from _distribution(name, given, drawn[name])
    for name, categories in portfolio.criteria.items():
        for label, category in categories.items():
            if category.share is not None:
                yield name, "share", label, category.share, (drawn[name] == label).mean()
    numbers = as_numbers(drawn)
    for stated in tender.portfolio.correlations:
        first, second = stated.between
        yield first, "correlation", second, stated.value, numbers[[first, second]].corr().iloc[0, 1]


def _distribution(name: str, given: Distribution, drawn: pd.Series) -> Iterator[Line]:
    for value, share in (given.values or {}).items():
        yield name, "share", f"{value:,.10g}", share, (drawn == value).mean()
    if given.mean is not None:
        yield name, "mean", "all", given.mean, drawn.mean()
    if given.bands:
        edges = pairwise(band_edges(name, given))
        for band, share, (low, high) in zip(given.bands, band_shares(given), edges, strict=True):
            within = drawn[(drawn >= low) & ((drawn < high) | (band is given.bands[-1]))]
            label = f"{low:,.10g} " + (
                "and over" if np.isinf(high) else f"to {band.to or high:,.10g}"
            )
            yield name, "share", label, share, len(within) / len(drawn)
            if band.known_mean is not None:
                yield name, "mean", label, band.known_mean, within.mean()


def _against_book(portfolio: SyntheticPortfolio) -> Iterator[Line]:
    source = portfolio.source
    if source is None or source.empty:
        return
    report = fidelity(source, portfolio.drawn)
    for row in report.marginals.to_dict("records"):
        name = row["variable"]
        if name in portfolio.criteria:
            for label, share in source[name].value_counts(normalize=True, sort=False).items():
                yield name, "share", label, share, (portfolio.drawn[name] == label).mean()
        else:
            for key, words in _STATISTICS.items():
                yield name, words, "all", row[f"source_{key}"], row[f"synthetic_{key}"]
    for row in report.pairs.dropna().to_dict("records"):
        for key, words in (("correlation", "correlation"), ("cramers_v", "Cramér's V")):
            yield row["first"], words, row["second"], row[f"source_{key}"], row[f"synthetic_{key}"]
