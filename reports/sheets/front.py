"""The front sheet: each section's figures with links to its sheets, and the lines to sign."""

from collections.abc import Mapping, Sequence

from xlsxwriter.utility import quote_sheetname

from reports.layout import Section, Tile
from reports.sheets.tables import TableSheet, stored
from reports.sheets.workbook import (
    ALERT,
    HEADER_ROW,
    MUTED,
    Workbook,
    fit_row,
    line_count,
    write_text,
)

_WIDTHS = [34, 14, 68]


class FrontSheet:
    def __init__(self, book: Workbook, subtitle: str) -> None:
        self.book, self.row = book, HEADER_ROW
        self.sheet = book.sheet(book.language("Summary"), book.title)
        for column, width in enumerate(_WIDTHS):
            self.sheet.set_column(column, column, width)
        book.paragraph(self.sheet, 1, subtitle, _WIDTHS, font_color=MUTED)
        book.paragraph(self.sheet, 2, book.standing, _WIDTHS, bold=True)

    def add_section(
        self, section: Section, own: Sequence[TableSheet], by_title: Mapping[str, TableSheet]
    ) -> None:
        self._add_header(section.title, "", "")
        if section.lead:
            self.book.paragraph(self.sheet, self.row, section.lead, _WIDTHS)
            self.row += 1
        for tile in section.tiles:
            self._add_tile(tile, by_title)
        for sheet in own:
            self._add_link(sheet)
        self.row += 1

    def add_signers(self, signers: Sequence[str]) -> None:
        t = self.book.language
        if signers:
            self._add_header(t("Sign-off"), t("Date"), t("Name and signature"))
        for row, signer in enumerate(signers, self.row):
            fit_row(self.sheet, row, 2)
            for column, text in enumerate((signer, None, None)):
                self.book.cell_writer(self.sheet, column, "text")(row, text)

    def _add_header(self, *labels: str) -> None:
        for column, label in enumerate(labels):
            write_text(self.sheet, self.row, column, label, self.book.header_style(column, "text"))
        fit_row(self.sheet, self.row, line_count(labels[0], _WIDTHS[0]))
        self.row += 1

    def _add_tile(self, tile: Tile, by_title: Mapping[str, TableSheet]) -> None:
        book, sheet, row = self.book, self.sheet, self.row
        book.cell_writer(sheet, 0, "text", text_wrap=True)(row, tile.label)
        if tile.total_of and (source := by_title[tile.total_of[0]]).has_rows:
            formula, style = source.whole_total(tile.total_of[1]), book.cell_style(1, tile.format)
            sheet.write_formula(row, 1, formula, style, stored(tile.value))
        else:
            book.cell_writer(sheet, 1, tile.format)(row, tile.value)
        book.cell_writer(sheet, 2, "text", text_wrap=True)(row, tile.note)
        fit_row(sheet, row, max(map(line_count, (tile.label, tile.note), _WIDTHS[::2])))
        self.row += 1

    def _add_link(self, linked: TableSheet) -> None:
        book, sheet, row = self.book, self.sheet, self.row
        style = book.style(font_color="#1f66a3", underline=1)
        sheet.write_url(row, 0, f"internal:{quote_sheetname(linked.sheet.name)}!A1", style)
        write_text(sheet, row, 0, linked.table.title, style)
        if linked.overflow:
            alert = book.style(bold=True, font_color=ALERT, text_wrap=True)
            write_text(sheet, row, 2, linked.overflow, alert)
            fit_row(sheet, row, line_count(linked.overflow, _WIDTHS[2] - 8))
        self.row += 1
