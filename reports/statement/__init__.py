"""A partner's statement of account for a calendar year, as a page and a workbook to send to it.

It is made from the marts alone. Only the columns that its tables declare reach the files.
"""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

import pandas as pd

from lossbook.core.errors import LossbookError
from reports.layout import Section
from reports.pages import write_page
from reports.sheets import write_workbook
from reports.statement import booked
from reports.statement.accounts import Accounts
from reports.statement.figures import PartnerYear
from reports.statement.profit_share import profit_share_sections

_LONGEST_NAME = 40


@dataclass(frozen=True)
class Statement:
    title: str
    subtitle: str
    sections: list[Section]
    #: What is estimated or missing, which the summary also says.
    caveats: list[str]

    @classmethod
    def of(cls, figures: PartnerYear, book: str) -> "Statement":
        """`book` names the book, where the close is of a release that did not record its name."""
        published, t = figures.published, figures.published.language
        title = t(
            "{book}: statement for {partner}, {year}",
            book=name if pd.notna(name := published.close.get("book")) else book,
            partner=figures.partner,
            year=figures.year,
        )
        parts = [
            t("Calendar year to {day:day}", day=figures.last_month + pd.offsets.MonthEnd()),
            t("Close of {month:long_month}", month=published.month),
            t("Amounts in {currency}", currency=figures.currency),
            *[t("Estimated")] * figures.is_estimated,
        ]
        accounts = Accounts.of(figures)
        details = [
            booked.premiums_section(figures),
            booked.claims_section(figures),
            booked.reserves_section(figures),
            *(shared := profit_share_sections(figures, accounts)),
            booked.own_currency_section(figures),
        ]
        caveats = _caveats(figures, accounts)
        summary = booked.summary_section(figures, " ".join(caveats), has_profit_share=bool(shared))
        return cls(title, " · ".join(parts), [summary, *(s for s in details if s.blocks)], caveats)


def write_statement(statement: Statement, figures: PartnerYear, folder: Path) -> tuple[Path, Path]:
    """Write the page and the workbook in `folder`, under the partner's name and the year."""
    published, stem = figures.published, _file_stem(figures)
    page, workbook = folder / f"{stem}.html", folder / f"{stem}.xlsx"
    content = statement.title, statement.subtitle, statement.sections
    try:  # the workbook first: it is the one that may be open
        write_workbook(workbook, *content, language=published.language, standing=published.standing)
        write_page(page, *content, language=published.language, standing=published.standing)
    except OSError as error:
        raise LossbookError(
            f"The statement cannot be written in {folder}: {error.strerror}.\n"
            "Choose another folder with --out."
        ) from None
    return page, workbook


def _caveats(figures: PartnerYear, accounts: Accounts) -> list[str]:
    t, names = figures.published.language, booked.labels(figures)
    missing = [names[key] for key in figures.entries if figures.entries[key].isna().any()]
    if figures.opening_reserves.isna().any(axis=None):
        missing.append(t("Opening reserves"))
    if figures.reserves_at(figures.last_month).isna().any(axis=None):
        missing.append(t("Closing reserves"))
    if not figures.has_workings and figures.may_share_profit:
        missing.append(t("Profit-share account"))
    sentences = {
        t(
            "These figures are estimated: the files for {month:long_month} had not all arrived. "
            "A later close will book the difference.",
            month=figures.last_month,
        ): figures.is_estimated,
        t(
            "Missing, because an earlier release of Lossbook booked some of these months: {items}.",
            items=", ".join(missing),
        ): missing,
        t("Commission includes a broker's, if there is one."): figures.may_include_broker,
        t(
            "An account is left out, because a scheme that was in its pool no longer belongs to "
            "this statement."
        ): accounts.has_shared_account,
    }
    caught_up = [
        t(
            "The figures of {month:long_month} cover all the months from {first:long_month}, "
            "because there was no close in between.",
            month=month,
            first=first,
        )
        for month, first in figures.months_caught_up.items()
    ]
    return [sentence for sentence, applies in sentences.items() if applies] + caught_up


def _file_stem(figures: PartnerYear) -> str:
    """A name that any system accepts, and that no other partner's statement has."""

    def plain(name: str) -> str:
        return re.sub(r"\W+", "-", normalize("NFC", name))[:_LONGEST_NAME].strip("-")

    name = plain(figures.partner)
    if not name or name.casefold() in (plain(other).casefold() for other in figures.other_partners):
        name = f"{name}-{hashlib.sha256(figures.partner.encode()).hexdigest()[:6]}".lstrip("-")
    return f"{figures.published.language('statement')}-{name}-{figures.year}"
