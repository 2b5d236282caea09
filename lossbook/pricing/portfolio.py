"""The synthetic portfolio on which a tender is priced."""

from dataclasses import dataclass
from math import inf, prod

import numpy as np
import pandas as pd

from lossbook.pricing.keys import TenderError, errors_at_key, require_known
from lossbook.settings.tender import Tender
from lossbook.settings.tender_portfolio import Category, Distribution
from lossbook.synthetic import (
    Banded,
    Discrete,
    Generator,
    Marginal,
    Rounded,
    UnreachableCorrelationError,
    fit_generator,
)

Criteria = dict[str, dict[str, Category]]

#: The numeric variables of a portfolio, and the range that each must stay in.
VARIABLES = {
    "entry_age": (0, 100),
    "amount": (0, inf),
    "term_months": (0, 601),
    "loan_rate": (0, 0.6),
    "insured_share": (0, 1),
}
#: Criteria that a book records, with the categories that it has for them.
BOOK_CRITERIA = {"sex": ("F", "M"), "smoker": ("no", "yes"), "co_borrower": ("no", "yes")}
#: The most combinations of categories: each has its own rates, and its own projection.
MAX_CLASSES = 500
_GRID_COLUMNS = ("tariff", "cover", "age", "pure_rate", "commercial_rate", "rate_with_tax")


@dataclass(frozen=True)
class SyntheticPortfolio:
    #: A row per life: `VARIABLES` and each criterion. Entry ages are whole years.
    lives: pd.DataFrame
    criteria: Criteria
    generator: Generator
    #: The generator's own output, and the columns of the book's lives that it imitates, if any.
    drawn: pd.DataFrame
    source: pd.DataFrame | None


def draw_portfolio(tender: Tender, book_lives: pd.DataFrame | None = None) -> SyntheticPortfolio:
    """Draw lives as the tender describes them. What it leaves out is fitted to `book_lives`."""
    settings, criteria = tender.portfolio, _criteria(tender, book_lives)
    marginals: dict[str, Marginal] = {}
    for name in VARIABLES:
        if (given := getattr(settings, name)) is not None:
            with errors_at_key(f"portfolio.{name}"):
                marginals[name] = _marginal(name, given, settings.term_step_months)
    for name, categories in criteria.items():
        if any(category.share is not None for category in categories.values()):
            with errors_at_key(f"criteria.{name}"):
                marginals[name] = Discrete({k: c.share or 0 for k, c in categories.items()})

    source, correlations = None, {}
    if book_lives is not None:
        known = _in_tender_terms(book_lives, criteria, settings.term_step_months)
        fitted = fit_generator(known, pareto_tails=["amount"])
        source = known.drop(columns=list(marginals), errors="ignore")
        marginals = fitted.marginals | marginals
        correlations = {(r.first, r.second): r.target for r in fitted.correlations.itertuples()}
    marginals.setdefault("insured_share", Discrete({1: 1}))
    if tender.loan_type == "none":
        marginals.setdefault("loan_rate", Discrete({0: 1}))
    for name in [*VARIABLES, *criteria]:
        if name not in marginals:
            key, what = ("criteria", "shares") if name in criteria else ("portfolio", "values")
            in_book = "" if book_lives is None else ", which the book does not have"
            raise TenderError(f"{key}.{name}", f"give its {what}{in_book}")

    generator = _generator(tender, marginals, correlations)
    drawn = generator.sample(settings.synthetic_lives, tender.seed)
    lives = drawn.assign(
        entry_age=drawn["entry_age"].astype(np.int64),
        term_months=np.maximum(np.rint(drawn["term_months"]), 1).astype(np.int64),
    )
    return SyntheticPortfolio(lives, criteria, generator, drawn, source)


def band_edges(name: str, given: Distribution) -> list[float]:
    bands = given.bands or []
    if (top := bands[-1].to) is None:
        if name != "amount":
            raise TenderError(f"portfolio.{name}", 'give the last band a "to"')
        top = inf
    # Someone aged 65 is up to a year past that birthday.
    return [band.start for band in bands] + [top + (name == "entry_age")]


def band_shares(given: Distribution) -> list[float]:
    bands = given.bands or []
    lives = sum(band.count or 0 for band in bands) or 1
    return [band.share or (band.count or 0) / lives for band in bands]


def _criteria(tender: Tender, book_lives: pd.DataFrame | None) -> Criteria:
    """The tender's criteria, and sex, which counts even where the tariff ignores it."""
    criteria = dict(tender.criteria)
    if "sex" not in criteria:
        if book_lives is not None and book_lives["sex"].notna().any():
            criteria["sex"] = {"F": Category(), "M": Category()}
        else:
            men = tender.assumptions.male_share if tender.assumptions else 0.5
            criteria["sex"] = {"F": Category(share=1 - men), "M": Category(share=men)}
    for name, categories in criteria.items():
        if name in [*VARIABLES, *_GRID_COLUMNS]:
            raise TenderError(f"criteria.{name}", "that name is taken: choose another")
        from_book = all(category.share is None for category in categories.values())
        if name in ("sex", "smoker") or (name in BOOK_CRITERIA and from_book):
            for label in categories:
                require_known(f"criteria.{name}", label, BOOK_CRITERIA[name])
        if name in BOOK_CRITERIA and from_book:
            criteria[name] = {
                label: categories.get(label, Category()) for label in BOOK_CRITERIA[name]
            }
    if (classes := prod(map(len, criteria.values()))) > MAX_CLASSES:
        raise TenderError(
            "criteria",
            f"their categories make {classes:,} combinations: keep to {MAX_CLASSES} at most",
        )
    return criteria


def _marginal(name: str, given: Distribution, term_step: int) -> Marginal:
    values = list(given.values) if given.values else band_edges(name, given)
    least, most = VARIABLES[name]
    if max(values) > most:
        percent = ", or write a percentage with %" if most <= 1 else ""
        raise TenderError(
            f"portfolio.{name}", f"{max(values):g} is over {most:g}: correct it{percent}"
        )
    if given.values:
        if name in ("amount", "term_months", "insured_share") and min(values) <= least:
            raise TenderError(f"portfolio.{name}", "a value of 0 insures nothing: remove it")
        return Discrete(given.values)
    means = [band.known_mean for band in given.bands or []]
    banded = Banded(values, band_shares(given), means, mean=given.mean)
    return Rounded(banded, term_step, least=term_step) if name == "term_months" else banded


def _in_tender_terms(lives: pd.DataFrame, criteria: Criteria, term_step: int) -> pd.DataFrame:
    """The book's lives with the tender's variables and criteria, and terms rounded to its step."""
    known = lives[list(VARIABLES)].assign(
        term_months=np.maximum(np.round(lives["term_months"] / term_step), 1) * term_step
    )
    for name in criteria:
        if name in BOOK_CRITERIA and set(criteria[name]) == set(BOOK_CRITERIA[name]):
            known[name] = pd.Categorical(lives[name], list(criteria[name]))
    return known.dropna(axis="columns", how="all")


def _generator(
    tender: Tender, marginals: dict[str, Marginal], from_book: dict[tuple[str, str], float]
) -> Generator:
    """An unreachable correlation is an error if the tender states it, and clipped if the book's."""
    stated: dict[tuple[str, str], float] = {}
    for i, correlation in enumerate(tender.portfolio.correlations):
        key, (first, second) = f"portfolio.correlations.{i}", correlation.between
        for name in correlation.between:
            require_known(key, name, marginals)
        if first == second or {(first, second), (second, first)} & stated.keys():
            raise TenderError(key, "give each pair of two variables once")
        stated[first, second] = correlation.value
    try:
        generator = Generator(marginals, stated)
    except UnreachableCorrelationError as error:
        place = [set(pair) for pair in stated].index(set(error.pair))
        raise TenderError(f"portfolio.correlations.{place}", str(error)) from None
    kept = {(a, b): r for (a, b), r in from_book.items() if not {(a, b), (b, a)} & stated.keys()}
    return Generator(marginals, kept | stated, strict=False) if kept else generator
