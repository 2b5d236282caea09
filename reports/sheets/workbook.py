"""A workbook being written: its styles, its sheets' names and headings, and single cells."""

import math
import re
import textwrap
from collections.abc import Callable, Collection
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from lossbook.core.months import MONTH_PATTERN
from lossbook.language import ENGLISH, Language
from reports.layout import TEXT_FORMATS, Format
from reports.sheets.printing import set_up_page

#: Excel shows these with the reader's own separators.
NUMBER_FORMATS: dict[Format, str] = {
    "plain": "0",
    "whole": "#,##0",
    "signed": "+#,##0;-#,##0;0",
    "decimal": "#,##0.00",
    "cents": "#,##0.00",
    "percent": "0.0%",
    "change": "+0.0%;-0.0%;0.0%",
    "points": "+0.0%;-0.0%;0.0%",
    "rate": "0.0000%",
}
#: 40C is the code of French, so that months have their French names on any computer.
FRENCH_MONTH_FORMAT = "[$-40C]mmm yyyy"
#: Counted from 0. The title and the note come above it.
HEADER_ROW = 3
NAVY, MUTED, LINE, ALERT = "#14304f", "#566474", "#dde3ea", "#b8480f"
#: In points.
LINE_HEIGHT, _TALLEST_ROW = 15, 409
_LONGEST_SHEET_NAME, _LONGEST_TEXT = 31, 32_000
_TINTS = {
    **dict.fromkeys(["profitable", "ok"], "#e2eef8"),
    **dict.fromkeys(["watch", "warning"], "#fcf0d4"),
    **dict.fromkeys(["unacceptable", "break", "rejected", "blocking"], "#fbe3d6"),
}

#: Writes a value in a row.
CellWriter = Callable[[int, Any], None]


class Workbook:
    def __init__(self, path: Path, title: str, standing: str, language: Language) -> None:
        self.file = xlsxwriter.Workbook(path, {"in_memory": True})
        self.title, self.standing, self.language = title, standing, language
        self._styles: dict[tuple[Any, ...], Any] = {}

    def style(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._styles:
            self._styles[key] = self.file.add_format({"valign": "top", **properties})
        return self._styles[key]

    def sheet(self, name: str, title: str) -> Any:
        """A new sheet, whose name is as near to `name` as Excel allows."""
        stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", name.replace("'", "\u2019"))
        taken = [*(sheet.name for sheet in self.file.worksheets()), "History"]  # Excel's own
        sheet = self.file.add_worksheet(unique(stem, taken, _LONGEST_SHEET_NAME))
        sheet.hide_gridlines(2)
        set_up_page(sheet, self.title, self.standing, self.language)
        write_text(sheet, 0, 0, title, self.style(bold=True, font_size=15, font_color=NAVY))
        sheet.set_row(0, 24)
        return sheet

    def paragraph(self, sheet: Any, row: int, text: str, widths: list[int], **look: Any) -> None:
        """`text`, wrapped across the first columns, which have those `widths`."""
        if not text:
            return
        style = self.style(text_wrap=True, **look)
        if len(widths) > 1:
            sheet.merge_range(row, 0, row, len(widths) - 1, "", style)
        write_text(sheet, row, 0, text, style)
        fit_row(sheet, row, line_count(text, sum(widths)))

    def header_style(self, column: int, kind: Format) -> Any:
        align = _as_text(column) if kind in TEXT_FORMATS else {"align": "right"}
        rule = {} if kind in TEXT_FORMATS else {"left": 1, "left_color": "white"}
        look = {"bold": True, "font_color": "white", "bg_color": NAVY, "text_wrap": True}
        return self.style(**look, **align, **rule)

    def cell_style(self, column: int, kind: Format, **look: Any) -> Any:
        look = {"bottom": 1, "bottom_color": LINE, **look}
        if kind in TEXT_FORMATS:
            return self.style(**look, **_as_text(column))
        return self.style(**look, num_format=NUMBER_FORMATS[kind], align="right")

    def cell_writer(self, sheet: Any, column: int, kind: Format, **look: Any) -> CellWriter:
        """Text is written as text, so that no name can become a formula or a link."""
        style, is_text = self.cell_style(column, kind, **look), kind in TEXT_FORMATS
        has_dates = kind == "month" and self.language != ENGLISH

        def write(row: int, value: Any) -> None:
            if not is_text and is_number(value):
                sheet.write_number(row, column, value, style)
            elif pd.isna(value) or value in ("", math.inf, -math.inf):
                sheet.write_blank(row, column, None, style)
            elif kind == "status":
                tint = {"bg_color": _TINTS[value]} if value in _TINTS else {}
                tinted = self.cell_style(column, kind, **look, **tint)
                write_text(sheet, row, column, worded(value, self.language), tinted)
            elif has_dates and MONTH_PATTERN.fullmatch(value):
                dated = self.cell_style(column, kind, **look, num_format=FRENCH_MONTH_FORMAT)
                sheet.write_datetime(row, column, datetime.strptime(value, "%Y-%m"), dated)
            else:
                write_text(sheet, row, column, str(value), style)

        return write


def worded(code: str, language: Language) -> str:
    """In English a workbook shows the marts' own codes, such as run_off."""
    return code if language == ENGLISH else language.show(code, "code")


def is_number(value: Any) -> bool:
    try:
        return math.isfinite(value)
    except TypeError:
        return False


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text) > _LONGEST_TEXT:
        text = f"{text[:_LONGEST_TEXT]} […]"
    sheet.write_string(row, column, text, style)


def unique(name: str, taken: Collection[str], longest: int) -> str:
    """`name` within `longest` characters, with a number if it is `taken` in any case."""
    name, lowered = name[:longest].strip() or "-", {other.lower() for other in taken}
    numbered = (f"{name[: longest - 4]} {n}" for n in range(2, len(taken) + 2))
    return next(each for each in (name, *numbered) if each.lower() not in lowered)


def line_count(text: str, width: int) -> int:
    lines = text.split("\n")
    return sum(1 if len(line) <= width else len(textwrap.wrap(line, width)) for line in lines)


def fit_row(sheet: Any, row: int, lines: int) -> None:
    """Not every spreadsheet fits a row to its wrapped text."""
    sheet.set_row(row, min(LINE_HEIGHT * lines + 2, _TALLEST_ROW))


def _as_text(column: int) -> dict[str, Any]:
    """Indented, to stand clear of a number on its left."""
    return {"align": "left", "indent": int(column > 0)}
