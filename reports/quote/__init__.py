"""A tender's quote, as an HTML page and a workbook."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lossbook.core.errors import LossbookError
from lossbook.pricing import Quote
from reports.pages import write_page
from reports.quote.assumptions import assumptions_section
from reports.quote.plan import mix_section, plan_section, summary_section, variants_section
from reports.quote.premium_tables import premium_tables
from reports.quote.rates import rates_section
from reports.sheets import write_workbook


def write_quote(quote: Quote, folder: Path, stem: str) -> tuple[Path, Path]:
    """Write `stem`.html and `stem`.xlsx. Only the workbook has every tariff's rates."""
    page, workbook = folder / f"{stem}.html", folder / f"{stem}.xlsx"
    subtitle = f"Tariff and business plan. Amounts in {quote.tender.currency}, before tax."
    for path, write in ((page, write_page), (workbook, write_workbook)):
        sections = [
            summary_section(quote),
            plan_section(quote),
            rates_section(quote, every_rate=path == workbook),
            variants_section(quote),
            mix_section(quote),
            assumptions_section(quote),
        ]
        with _writing(path):
            write(path, quote.tender.name, subtitle, sections)
    return page, workbook


def write_premium_tables(quote: Quote, folder: Path, stem: str) -> list[Path]:
    """Write `stem`-COVER.csv for each cover, if the proposed tariff goes by attained age."""
    tables = {folder / f"{stem}-{cover}.csv": rows for cover, rows in premium_tables(quote).items()}
    for path, rows in tables.items():
        with _writing(path):
            rows.to_csv(path, index=False, float_format="%.12f", lineterminator="\n")
    return list(tables)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise LossbookError(
            f"{path} cannot be written: {error.strerror}.\n"
            "Close it if it is open, or choose another folder with --out."
        ) from None
