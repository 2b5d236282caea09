"""Pricing a tender file, on its own assumptions or on a closed book's."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from lossbook.assumptions import standard_basis
from lossbook.assumptions.defaults import ILLUSTRATIVE
from lossbook.assumptions.overrides import rate_of
from lossbook.assumptions.plausibility import IMPLAUSIBLE, implausible_assumptions
from lossbook.assumptions.standard import cell_rates
from lossbook.book import Book
from lossbook.close import Close
from lossbook.close.opening import read_close
from lossbook.core.codes import MONTHLY_COVERS
from lossbook.core.errors import LossbookError
from lossbook.pricing import Quote, price_tender
from lossbook.pricing.keys import TenderError
from lossbook.settings.assumptions import AssumptionSettings
from lossbook.settings.loading import load_yaml
from lossbook.settings.tender import Tender
from lossbook.steps.assumptions.basis import load_basis
from lossbook.steps.extracts.exchange_rates import closing_rates
from lossbook.steps.extracts.rate_tables import rate_tables

#: A portfolio is fitted to the lives sold in the last RECENT_YEARS years. It needs MIN_LIVES of
#: them, and samples at most MAX_LIVES.
RECENT_YEARS, MIN_LIVES, MAX_LIVES = 3, 100, 200_000


def price_file(path: Path, book: Book | None = None, month: str | None = None) -> Quote:
    """Price the tender in the YAML file at `path`, as `lossbook price` does. Writes nothing.

    With a book, the assumptions are those of its close of `month` (YYYY-MM), by default the latest;
    without one, they are the tender's own. `book` and `month` override the tender's keys of those
    names, and `book` its `assumptions` too. Raises `LossbookError`, naming the key at fault.

    With a quarter of the premium for expenses and no other loading, the loss ratio is 75%:

    >>> from tempfile import TemporaryDirectory
    >>> text = '''
    ... covers: [death]
    ... loan_type: none
    ... portfolio: {entry_age: 40, amount: 5000, term_months: 12, synthetic_lives: 1000}
    ... loadings: {insurer: 25%}
    ... assumptions: {mortality: {frequency: 1%}, lapse: [0]}
    ... '''
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "tender.yaml")
    ...     _ = path.write_text(text)
    ...     price_file(path).covers["loss_ratio"].round(6).tolist()
    [0.75]
    """
    tender = load_yaml(path, Tender)
    try:
        if book is None and tender.book is not None:
            if tender.assumptions is not None:
                raise TenderError("assumptions", "the book has its own: remove one of the two keys")
            book = Book((path.parent / Path(tender.book).expanduser()).resolve())
        if book is None:
            if month or tender.month:
                raise TenderError("month", "say which book it is a close of")
            quote = _on_assumptions(tender, path.parent)
        else:
            with read_close(book, month or tender.month) as close:
                quote = _on_experience(tender, close)
            tender = tender.model_copy(update={"assumptions": None})
    except TenderError as error:
        raise LossbookError(f"{path.name}, {error}") from None
    warnings = [f.message for f in implausible_assumptions(tender, rate_tables(path.parent))]
    return replace(quote, notes=warnings + quote.notes)


def _on_assumptions(tender: Tender, folder: Path) -> Quote:
    if tender.portfolio.like is not None:
        raise TenderError("portfolio.like", "give a book to imitate, with `book` or --book")
    settings = tender.assumptions or AssumptionSettings()
    year = tender.year or settings.base_year or 2000
    cell = pd.DataFrame([tender.model_dump(include={"country", "partner", "product", "scheme_id"})])
    [rates] = cell_rates(cell.assign(loan_type=tender.loan_type), settings)
    is_dated = any(rate_of(cover, rates).year_factors for cover in ("death", *tender.covers))
    if is_dated and not (tender.year or settings.base_year):
        raise TenderError("year", "the assumptions have year_factors: give the first year of sales")
    tender = tender.model_copy(update={"currency": (tender.currency or "EUR").upper()})
    basis_of = partial(standard_basis, settings=settings, tables=rate_tables(folder), year=year)
    quote = price_tender(tender, basis_of)
    notes = ["Priced on standard assumptions, with no book's experience."]
    if unsourced := [c for c in tender.covers if rate_of(c, rates).source == ILLUSTRATIVE]:
        notes.append(
            f"The claim rates of {', '.join(unsourced)} are Lossbook's illustrative defaults. "
            "Give your own under assumptions.covers before quoting."
        )
    if not any(layer.lapse for layer in (settings, *settings.overrides)):
        notes.append("Lapses are Lossbook's illustrative default. Set assumptions.lapse.")
    return replace(quote, notes=notes + quote.notes)


def _on_experience(tender: Tender, close: Close) -> Quote:
    currency = (tender.currency or close.settings.currency).upper()
    schemes = close.read("schemes")
    tender = _with_partner_and_country(tender, schemes)
    notes = list(_experience_notes(tender, close, schemes))
    tender = tender.model_copy(
        update={
            "currency": currency,
            "year": tender.year or close.valuation_date.year + 1,
            "assumptions": close.settings.assumptions,
            "assumptions_describe": tender.assumptions_describe or "average",
        }
    )
    lives = None if tender.portfolio.like is None else _recent_lives(tender, close)
    if lives is not None:
        notes.append(
            f"Where the tender is silent, the portfolio imitates {len(lives):,} lives insured in "
            f"the book's last {RECENT_YEARS} years."
        )
    quote = price_tender(tender, partial(load_basis, close), lives)
    return replace(quote, notes=notes + quote.notes)


def _with_partner_and_country(tender: Tender, schemes: pd.DataFrame) -> Tender:
    """With the partner and country that its scheme, or its partner, has in the book."""
    if tender.scheme_id and tender.scheme_id not in set(schemes["scheme_id"]):
        raise TenderError("scheme_id", "the book has no such scheme: for a new one, leave it out")
    for given, implied in (("scheme_id", ["partner", "country"]), ("partner", ["country"])):
        rows = schemes[schemes[given] == getattr(tender, given)]
        for key in implied if len(rows) else []:
            values = sorted(set(rows[key]))
            if not getattr(tender, key) and len(values) == 1:
                tender = tender.model_copy(update={key: values[0]})
            elif given == "scheme_id" and getattr(tender, key) not in values:
                raise TenderError(key, f'in the book, that scheme has "{values[0]}": correct it')
    if not tender.country:
        countries = ", ".join(sorted(set(schemes["country"])))
        raise TenderError("country", f"say whose experience to use. The book has {countries}")
    return tender


def _experience_notes(tender: Tender, close: Close, schemes: pd.DataFrame) -> Iterator[str]:
    basis_name = close.settings.assumptions.basis
    yield f"Priced on the {basis_name} basis of {close.book.root.name}, closed at {close.month}."
    findings = close.read("quality_findings")
    for message in findings["message"][findings["rule"] == IMPLAUSIBLE]:
        yield f"From that close: {message}"
    if tender.assumptions is not None:
        yield "The tender's own assumptions are not used."
    if basis_name != "experience":
        return
    for cover in tender.covers:
        rows = schemes[(schemes["cover"] == cover) & (schemes["country"] == tender.country)]
        if rows.empty:
            yield (
                f'The book has no {cover} cover in country "{tender.country}", so no experience of '
                "its own adjusts that claim rate."
            )
        elif tender.partner and tender.partner not in set(rows["partner"]):
            yield f'The book has no {cover} cover with "{tender.partner}": it takes its country\'s.'


def _recent_lives(tender: Tender, close: Close) -> pd.DataFrame:
    scope = dict(tender.portfolio.like or {})
    monthly = [cover for cover in tender.covers if cover in MONTHLY_COVERS]
    lives = close.query(
        "recent_lives",
        **scope | {"loan_type": scope["loan_type"] or [tender.loan_type]},
        sized_by=monthly or list(tender.covers),
        years=RECENT_YEARS,
        most=MAX_LIVES,
    )
    if len(lives) < MIN_LIVES:
        raise TenderError(
            "portfolio.like",
            f"only {len(lives)} lives of that part of the book and of the tender's loan_type were "
            f"insured in the last {RECENT_YEARS} years: widen it to {MIN_LIVES} or more",
        )
    if tender.currency not in closing_rates(close):
        raise TenderError("currency", "the book has no exchange rate for it: use one that it has")
    return lives.assign(amount=lives["amount"] / closing_rates(close)[tender.currency])
