"""Sections as a workbook: a front sheet of headline figures, then a sheet for each table."""

from collections.abc import Sequence
from pathlib import Path

from xlsxwriter.exceptions import FileCreateError

from lossbook.book.files import atomic_write
from lossbook.language import ENGLISH, Language
from reports.layout import Section
from reports.sheets.front import FrontSheet
from reports.sheets.tables import TableSheet
from reports.sheets.workbook import HEADER_ROW, Workbook

__all__ = ["HEADER_ROW", "write_workbook"]


def write_workbook(
    path: Path,
    title: str,
    subtitle: str,
    sections: Sequence[Section],
    signers: Sequence[str] = (),
    language: Language = ENGLISH,
    standing: str = "",
) -> None:
    """Write `sections`, whole or not at all, with a line to sign for each of `signers`.

    `title` and `standing` (draft or signed) head the front sheet and every printed page.
    """
    with atomic_write(path) as draft:
        book = Workbook(draft, title, standing, language)
        book.file.set_properties({"title": title, "subject": subtitle, "status": standing})
        front = FrontSheet(book, subtitle)
        sheets = [[TableSheet(book, table) for table in section.blocks] for section in sections]
        by_title = {sheet.table.title: sheet for own in sheets for sheet in own}
        for section, own in zip(sections, sheets, strict=True):
            front.add_section(section, own, by_title)
        front.add_signers(signers)
        try:
            book.file.close()
        except FileCreateError as error:
            raise error.args[0] from None
