"""The yield curve and the inflation that a book is valued on, from its settings and files."""

from dataclasses import replace

import pandas as pd

from lossbook.close import Close
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.extracts.tables import read_months, read_table, refuse_cells
from lossbook.schema.names import fold
from lossbook.studies.simulation.timeline import YieldCurve
from lossbook.studies.value.inflation import Inflation, fit_inflation

ILLUSTRATIVE = Inflation(mean=0.02, reversion=0.3, volatility=0.01, start=0.02)
PERIOD_HEADERS = ("period", "year", "month", "date")
_AS_FRACTIONS = "Write rates as fractions, such as 0.021, or with a %"


def yield_curve(close: Close, findings: list[Finding]) -> YieldCurve:
    """The study's zero-coupon curve, from the settings or a file; by default the close's."""
    name = close.settings.studies.value.yield_curve
    if not isinstance(name, str):
        return name or close.settings.accounts.discount
    rows = _read(close, name, ("term", "rate"), findings)
    if missing := {"term", "rate"} - set(rows):
        raise LossbookError(
            f'{name} has no column "{max(missing)}".\nHead the years term, and the rates rate.'
        )
    terms, rates = rows["term"], rows["rate"]
    refuse_cells(
        name, ~((terms > 0) & (terms <= 150)), "this is not a term", "Give it in years, above 0"
    )
    refuse_cells(name, terms.duplicated(), "this term is given twice", "Keep one row")
    refuse_cells(name, ~rates.between(-0.05, 0.3), "this is not a yearly rate", _AS_FRACTIONS)
    return dict(zip(terms, rates, strict=True))


def inflation(close: Close, findings: list[Finding]) -> Inflation:
    """The inflation process: fitted to the series if there is one, with the settings on top."""
    settings = close.settings.studies.value.inflation
    given = settings.model_dump(exclude={"series", "on_expense_rate"}, exclude_none=True)
    if settings.series is None:
        return replace(ILLUSTRATIVE, **{"start": given.get("mean", ILLUSTRATIVE.mean)} | given)
    rates, step = _series(close, settings.series, findings)
    try:
        process = replace(fit_inflation(rates, step), **given)
        if abs(process.mean) > 0.5:
            raise ValueError(f"its long-run rate comes out at {process.mean:.0%}")
    except ValueError as error:
        raise LossbookError(
            f"{settings.series} cannot be fitted: {error}.\nGive a longer series or, in its place, "
            "mean, reversion and volatility under studies.value.inflation in book.yaml."
        ) from None
    return process


def _series(close: Close, name: str, findings: list[Finding]) -> tuple[pd.Series, float]:
    """Yearly rates up to the close, oldest first, and the years between two of them."""
    rows = _read(close, name, (*PERIOD_HEADERS, "rate", "index"), findings)
    period = next((header for header in PERIOD_HEADERS if header in rows), None)
    if period is None or ("rate" in rows) == ("index" in rows):
        raise LossbookError(
            f"{name} is not a series of inflation.\nHead one column period, and another either "
            "rate (inflation over twelve months) or index (the price level)."
        )
    periods = read_months(name, rows[period], years=True)
    month = periods.map(lambda text: 12 * int(text[:4]) + int(text[5:] or 1) - 1)
    month = month.sort_values(kind="stable")
    gaps = month.diff().iloc[1:]
    refuse_cells(name, gaps == 0, "this period is given twice", "Keep one row")
    step = int(gaps.min()) if len(gaps) else 12
    uneven = (gaps != step) | (12 % step != 0)
    refuse_cells(
        name, uneven, "the period before it is missing", "Give every month, quarter or year"
    )

    if "rate" in rows:
        rates = rows["rate"][month.index]
        refuse_cells(name, ~rates.between(-0.2, 0.5), "this is not a yearly rate", _AS_FRACTIONS)
    else:
        level = rows["index"][month.index]
        refuse_cells(name, ~(level > 0), "this is not a price level", "Give a number above 0")
        rates = level / level.shift(12 // step) - 1
        refuse_cells(
            name, rates.abs() > 0.5, "prices move by half in a year", "Put them on one base"
        )
    later = month >= 12 * close.valuation_date.year + close.valuation_date.month
    if later.any():
        message = f"{name}: {later.sum():,} periods after the close are left out of the fit."
        findings.append(
            Finding("studies", "inflation_after_close", message, row_count=int(later.sum()))
        )
    return rates[~later].dropna(), step / 12


def _read(
    close: Close, name: str, columns: tuple[str, ...], findings: list[Finding]
) -> pd.DataFrame:
    path = close.book.root / name.replace("\\", "/")
    if not path.is_file():
        raise LossbookError(
            f"book.yaml, studies.value: {name} does not exist.\n"
            f"Put it in {close.book.root}, or correct its path."
        )
    formats = close.settings.extracts.tables
    rows = read_table(path, formats, text=PERIOD_HEADERS, columns=columns, findings=findings)
    return rows.rename(columns=fold)
