"""Sections as a workbook: a front sheet of headline figures, then a sheet for each table."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import quote_sheetname

from lossbook.book.files import atomic_write
from reports.layout import PALETTE, TEXT_FORMATS, Chart, Format, Section, Table

NUMBER_FORMATS: dict[Format, str] = {
    "plain": "0",
    "whole": "#,##0",
    "signed": "+#,##0;-#,##0;0",
    "decimal": "#,##0.00",
    "percent": "0.0%",
    "change": "+0.0%;-0.0%;0.0%",
    "points": "+0.0%;-0.0%;0.0%",
    "rate": "0.0000%",
}
#: Counted from 0. The title and the note come above it.
HEADER_ROW = 3
FRONT_SHEET = "Summary"
_NAVY, _MUTED, _LINE = "#14304f", "#566474", "#dde3ea"
_TINTS = {
    **dict.fromkeys(["profitable", "ok"], "#e2eef8"),
    **dict.fromkeys(["watch", "warning"], "#fcf0d4"),
    **dict.fromkeys(["unacceptable", "break", "rejected", "blocking"], "#fbe3d6"),
}
_CHART_TYPES = {"stacked": {"type": "column", "subtype": "stacked"}}
_PROSE_WIDTH = 80


def write_workbook(
    path: Path, title: str, subtitle: str, sections: Sequence[Section], signers: Sequence[str] = ()
) -> None:
    """Write `sections`, whole or not at all, with a line to sign for each of `signers`."""
    with atomic_write(path) as draft:
        book = _Workbook(draft)
        book.file.set_properties({"title": title, "subject": subtitle})
        front = book.sheet(FRONT_SHEET, title, subtitle)
        front.set_portrait()
        for column, width in enumerate((40, 18, _PROSE_WIDTH)):
            front.set_column(column, column, width)
        row = HEADER_ROW
        for section in sections:
            row = book.add_section(front, row, section) + 1
        if signers:
            book.header(front, row, ["Sign-off", "Date", "Name and signature"], ["text"] * 3)
        for line, signer in enumerate(signers, row + 1):
            front.set_row(line, 30)
            for column, text in enumerate((signer, None, None)):
                book.cell(front, line, column, text, "text")
        try:
            book.file.close()
        except FileCreateError as error:
            raise error.args[0] from None


def _line_count(text: Any) -> int:
    return sum(len(line) // _PROSE_WIDTH + 1 for line in str(text).split("\n"))


def _as_text(column: int) -> dict[str, Any]:
    """Indented, to stand clear of a number on its left."""
    return {"align": "left", "indent": int(column > 0)}


class _Workbook:
    def __init__(self, path: Path) -> None:
        self.file = xlsxwriter.Workbook(path, {"in_memory": True})
        self._styles: dict[tuple[Any, ...], Any] = {}

    def style(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._styles:
            self._styles[key] = self.file.add_format({"valign": "top", **properties})
        return self._styles[key]

    def sheet(self, name: str, title: str, note: str) -> Any:
        stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", name)[:31].strip() or "Table"
        taken = {sheet.name.lower() for sheet in self.file.worksheets()}
        names = (stem, *(f"{stem[:27]} {n}" for n in range(2, len(taken) + 2)))
        sheet = self.file.add_worksheet(next(n for n in names if n.lower() not in taken))
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")
        sheet.write_string(0, 0, title, self.style(bold=True, font_size=15, font_color=_NAVY))
        sheet.write_string(1, 0, note, self.style(font_color=_MUTED))
        return sheet

    def header(self, sheet: Any, row: int, labels: list[str], formats: Sequence[str]) -> None:
        for column, (label, kind) in enumerate(zip(labels, formats, strict=True)):
            align = _as_text(column) if kind in TEXT_FORMATS else {"align": "right"}
            style = self.style(
                bold=True, font_color="white", bg_color=_NAVY, text_wrap=True, **align
            )
            sheet.write_string(row, column, label, style)

    def cell(self, sheet: Any, row: int, column: int, value: Any, kind: Format) -> None:
        """Text is written as text, so that no name can become a formula or a link."""
        look: dict[str, Any] = {"bottom": 1, "bottom_color": _LINE}
        if pd.isna(value) or value in (math.inf, -math.inf):
            sheet.write_blank(row, column, None, self.style(**look))
        elif kind in TEXT_FORMATS or isinstance(value, str):
            if kind == "status" and value in _TINTS:
                look["bg_color"] = _TINTS[value]
            style = self.style(**look, text_wrap=kind == "prose", **_as_text(column))
            sheet.write_string(row, column, str(value), style)
        else:
            style = self.style(**look, num_format=NUMBER_FORMATS[kind])
            sheet.write_number(row, column, value, style)

    def add_section(self, front: Any, row: int, section: Section) -> int:
        """List the section on the front sheet from `row`, add its sheets, and give the next row."""
        self.header(front, row, [section.title, "", ""], ["text"] * 3)
        row += 1
        if section.lead:
            wrapped = self.style(text_wrap=True)
            front.merge_range(row, 0, row, 2, "", wrapped)
            front.write_string(row, 0, section.lead, wrapped)
            front.set_row(row, 15 * (len(section.lead) // 140 + 1) + 3)
            row += 1
        for tile in section.tiles:
            self.cell(front, row, 0, tile.label, "text")
            self.cell(front, row, 1, tile.value, tile.format)
            self.cell(front, row, 2, tile.note, "prose")
            row += 1
        for block in section.blocks:
            target = f"internal:{quote_sheetname(self.add_table(block).name)}!A1"
            front.write_url(row, 0, target, self.style(font_color="#1f66a3", underline=1), "Sheet")
            front.write_string(row, 0, block.title, self.style(font_color="#1f66a3", underline=1))
            row += 1
        return row

    def add_table(self, table: Table) -> Any:
        sheet, columns = self.sheet(table.title, table.title, table.note), table.columns
        self.header(sheet, HEADER_ROW, [c.label for c in columns], [c.format for c in columns])
        sheet.set_row(HEADER_ROW, 32)
        sheet.freeze_panes(HEADER_ROW + 1, 1)
        sheet.repeat_rows(HEADER_ROW)
        if table.frame.empty:
            sheet.set_column(0, len(columns) - 1, 18)
            sheet.write_string(HEADER_ROW + 1, 0, "There is no data to show.")
            return sheet
        for at, column in enumerate(columns):
            values = table.frame[column.key].tolist()
            width = max(13, len(column.label) // 2 + 6)
            if column.format in TEXT_FORMATS:
                width = max(width, *(len(str(value)) + 4 for value in values))
            sheet.set_column(at, at, min(width + 2, _PROSE_WIDTH))
            for row, value in enumerate(values, HEADER_ROW + 1):
                self.cell(sheet, row, at, value, column.format)
        # Not every spreadsheet fits a row to its wrapped text.
        prose = table.frame[[c.key for c in columns if c.format == "prose"]]
        for row, texts in enumerate(prose.to_numpy(), HEADER_ROW + 1):
            sheet.set_row(row, 15 * max(map(_line_count, texts), default=1))
        sheet.autofilter(HEADER_ROW, 0, HEADER_ROW + len(table.frame), len(columns) - 1)
        if isinstance(table, Chart):
            sheet.insert_chart(HEADER_ROW + 1, len(columns) + 1, self._chart(sheet.name, table))
        return sheet

    def _chart(self, sheet: str, spec: Chart) -> Any:
        chart = self.file.add_chart(_CHART_TYPES.get(spec.kind, {"type": spec.kind}))
        first, last = HEADER_ROW + 1, HEADER_ROW + len(spec.frame)
        axis = 1 if spec.kind == "scatter" else 0
        series = [2] if axis else range(1, len(spec.columns))
        for i, at in enumerate(series):
            colour = {"color": PALETTE[i % len(PALETTE)]}
            dot = {"type": "circle", "size": 6, "fill": colour, "border": colour}
            looks: dict[str, dict[str, Any]] = {
                "line": {"line": colour | {"width": 2}, "marker": dot if last - first < 14 else {}},
                "scatter": {"marker": dot},
            }
            chart.add_series(
                {
                    "name": [sheet, HEADER_ROW, at],
                    "categories": [sheet, first, axis, last, axis],
                    "values": [sheet, first, at, last, at],
                    **looks.get(spec.kind, {"fill": colour, "gap": 60}),
                }
            )
        along = {"label_position": "low", "reverse": spec.kind == "bar", "line": {"color": _MUTED}}
        across = {
            "num_format": NUMBER_FORMATS[spec.columns[series[0]].format],
            "major_gridlines": {"visible": True, "line": {"color": _LINE}},
            "line": {"none": True},
        }
        chart.set_x_axis(across if spec.kind == "bar" else along)
        chart.set_y_axis(along if spec.kind == "bar" else across)
        chart.set_title({"name": [sheet, 0, 0], "name_font": {"size": 12, "color": _NAVY}})
        chart.set_legend({"position": "bottom"} if len(series) > 1 else {"none": True})
        chart.set_size({"width": 760, "height": 400})
        return chart
