"""A table on a sheet of its own: an Excel table, with its formulas and its total row."""

import math
import re
import unicodedata
from functools import cache
from itertools import takewhile
from string import Formatter
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.utility import quote_sheetname, xl_col_to_name

from reports.layout import TEXT_FORMATS, Chart, Column, Table
from reports.sheets.charts import CHART_WIDTH, add_chart
from reports.sheets.printing import Pages
from reports.sheets.workbook import (
    ALERT,
    HEADER_ROW,
    MUTED,
    NAVY,
    NUMBER_FORMATS,
    Workbook,
    fit_row,
    is_number,
    line_count,
    unique,
    worded,
)

#: Excel's limit, less the rows above a table and its total.
MAX_ROWS = 1_048_576 - HEADER_ROW - 2
_FIRST_ROW = HEADER_ROW + 1
#: In characters. A hash fits in a column of text.
_WIDEST_TEXT, _WIDEST_PROSE = 70, 60
_AMOUNTS = ("whole", "signed", "decimal", "cents")
_TOTAL_LOOK = {"bold": True, "top": 1, "top_color": NAVY}


class TableSheet:
    """Making one writes it. A table that is too long has no rows: a part would mislead."""

    def __init__(self, book: Workbook, table: Table) -> None:
        self.book, self.table, self.sheet = book, table, book.sheet(table.title, table.title)
        self.has_rows = 0 < len(table.frame) <= MAX_ROWS
        self.last_row = HEADER_ROW + len(table.frame)
        self.letters = {c.key: xl_col_to_name(at) for at, c in enumerate(table.columns)}
        keys = self.letters if self.has_rows else ()
        self.values = {key: table.frame[key].to_numpy(object) for key in keys}
        self.is_blank = {key: pd.isna(values) for key, values in self.values.items()}
        self.headers = _headers(table)
        self.total = {} if table.total is None else self._labelled_total()
        self.widths = [self._width(*each) for each in zip(table.columns, self.headers, strict=True)]
        if self.has_rows:
            self.total_formulas = [self._total_formula(column) for column in table.columns]
            self._add_excel_table()
            for at, column in enumerate(table.columns):
                self._write_column(at, column)
            self._fit_rows()
        self._write_headers()
        self._lay_out()

    @property
    def overflow(self) -> str:
        """What to tell the reader of a table that is too long for a sheet."""
        t, rows = self.book.language, len(self.table.frame)
        if rows <= MAX_ROWS:
            return ""
        said = t("Its {rows:whole} rows are more than a sheet can hold: none is shown.", rows=rows)
        if self.table.source:
            said += " " + t("Read them in {file}, in the book's folder.", file=self.table.source)
        return said

    def whole_total(self, key: str) -> str:
        """The formula of a column's total, for another sheet. No filter changes it."""
        name = quote_sheetname(self.sheet.name)
        sums = {each: f"SUM({name}!{self._range(each)})" for each in self.letters}
        [column] = (column for column in self.table.columns if column.key == key)
        return column.formula.format_map(sums) or sums[key]

    def _range(self, key: str) -> str:
        return f"{self.letters[key]}{_FIRST_ROW + 1}:{self.letters[key]}{self.last_row + 1}"

    def _formula(self, column: Column) -> str:
        """With {0} for the number of the row."""
        return column.formula.format_map({key: f"{at}{{0}}" for key, at in self.letters.items()})

    def _labelled_total(self) -> dict[str, Any]:
        return {self.table.columns[0].key: self.book.language("Total"), **(self.table.total or {})}

    def _add_excel_table(self) -> None:
        columns = []
        for at, column in enumerate(self.table.columns):
            spec = {"header": self.headers[at], "format": self.book.cell_style(at, column.format)}
            if column.formula and self._has_inputs(column).all():
                spec["formula"] = self._formula(column).format(_FIRST_ROW + 1)
            if isinstance(label := self.total.get(column.key), str):
                spec["total_string"] = _one_line(label)
            elif formula := self.total_formulas[at]:
                spec["total_function"] = formula
            columns.append(spec)
        options = {"name": self._name(), "style": None, "total_row": bool(self.total)}
        bottom = self.last_row + bool(self.total)
        self.sheet.add_table(
            HEADER_ROW, 0, bottom, len(columns) - 1, options | {"columns": columns}
        )

    def _name(self) -> str:
        """Such as t_by_partner. Without the prefix, a name might be taken for a cell's."""
        plain = unicodedata.normalize("NFKD", self.sheet.name.replace("\u2019", " "))
        words = re.findall(r"[a-z0-9]+", plain.encode("ascii", "ignore").decode().lower())
        tables = (table for sheet in self.book.file.worksheets() for table in sheet.tables)
        taken = [table["name"].replace("_", " ") for table in tables]
        return unique(" ".join(["t", *(words or ["table"])]), taken, 255).replace(" ", "_")

    def _has_inputs(self, column: Column) -> Any:
        """By row. Excel would take a figure that is not known for 0."""
        return ~np.any([self.is_blank[key] for key in _inputs(column)], axis=0)

    def _total_formula(self, column: Column) -> str:
        """The column's own formula, or else its sum if that is what the total is."""
        if column.formula and all(is_number(self.total.get(key)) for key in _inputs(column)):
            return self._formula(column).format(self.last_row + 2) * (column.key in self.total)
        if not is_number(total := self.total.get(column.key, math.nan)):
            return ""
        added = pd.to_numeric(self.table.frame[column.key], errors="coerce").sum()
        if column.format in _AMOUNTS and math.isclose(added, total, rel_tol=1e-11, abs_tol=1e-4):
            return f"SUBTOTAL(109,{self._range(column.key)})"
        return f"{total:.16G}"  # the total row of an Excel table holds only text and formulas

    def _write_column(self, at: int, column: Column) -> None:
        book, sheet, values = self.book, self.sheet, self.values[column.key].tolist()
        look = {"text_wrap": True} if self._wraps(at) else {}
        write = book.cell_writer(sheet, at, column.format, **look)
        if column.formula:
            formula, style = self._formula(column), book.cell_style(at, column.format)
            for row, (value, is_live) in enumerate(
                zip(values, self._has_inputs(column), strict=True), _FIRST_ROW
            ):
                if is_live:
                    sheet.write_formula(row, at, formula.format(row + 1), style, stored(value))
                else:
                    write(row, value)
        else:
            for row, value in enumerate(values, _FIRST_ROW):
                write(row, value)
        if self.total:
            total, row = self.total.get(column.key), self.last_row + 1
            style = book.cell_style(at, column.format, **look, **_TOTAL_LOOK)
            if isinstance(total, str):
                sheet.write_string(row, at, _one_line(total), style)
            elif formula := self.total_formulas[at]:
                sheet.write_formula(row, at, formula, style, stored(total))
            else:
                sheet.write_blank(row, at, None, style)

    def _write_headers(self) -> None:
        for at, (header, column) in enumerate(zip(self.headers, self.table.columns, strict=True)):
            style = self.book.header_style(at, column.format)
            self.sheet.write_string(HEADER_ROW, at, header, style)
        lines = max(map(line_count, self.headers, (width - 2 for width in self.widths)))
        fit_row(self.sheet, HEADER_ROW, lines + 1)  # the last line is for the filters' buttons

    def _width(self, column: Column, header: str) -> int:
        """Enough for the longest value, and for the header on three lines."""
        given = self.values.get(column.key, np.array([]))
        values = list(set(given[pd.notna(given)]))
        values += [self.total[column.key]] if column.key in self.total else []
        if column.format == "status":
            values = [worded(value, self.book.language) for value in values]
        if column.format in TEXT_FORMATS:
            widest = _WIDEST_PROSE if column.format == "prose" else _WIDEST_TEXT
            content = min(max((len(str(value)) for value in values), default=0) + 4, widest)
        else:
            largest = max((abs(value) for value in values if is_number(value)), default=0)
            words = [len(value) for value in values if isinstance(value, str)]
            content = max([_characters(largest, NUMBER_FORMATS[column.format]), *words]) + 2
        longest_word = max(map(len, header.split()))
        return max(content, min(max(longest_word, len(header) // 3 + 1) + 3, _WIDEST_TEXT), 9)

    def _wraps(self, at: int) -> bool:
        kind = self.table.columns[at].format
        return kind == "prose" or (kind == "text" and self.widths[at] == _WIDEST_TEXT)

    def _fit_rows(self) -> None:
        lines = np.ones(len(self.table.frame) + 1, int)
        for at, column in enumerate(self.table.columns):
            if self._wraps(at):
                texts = [*self.values[column.key], self.total.get(column.key)]
                lines = np.maximum(lines, [line_count(str(x), self.widths[at]) for x in texts])
        for row in np.flatnonzero(lines > 1).tolist():
            fit_row(self.sheet, _FIRST_ROW + row, int(lines[row]))

    def _lay_out(self) -> None:
        """The pages and widths, the chart and the note."""
        book, sheet, table = self.book, self.sheet, self.table
        chart = table if isinstance(table, Chart) and self.has_rows else None
        widths = self.widths + [CHART_WIDTH] * bool(chart)
        printed = table.printed_columns if self.has_rows else 0
        pages = Pages(widths, self._label_columns(), printed, one_page=bool(chart))
        if pages.printed != 0:
            pages.print_table(sheet, HEADER_ROW, self.last_row + bool(self.total))
        else:
            pages.print_heading(sheet, 1 if self.has_rows else _FIRST_ROW)
        for at, width in enumerate(pages.widths):
            sheet.set_column(at, at, width)
        if chart:
            add_chart(book, sheet, chart)
        sheet.freeze_panes(_FIRST_ROW, 1)
        book.paragraph(sheet, 1, table.note, pages.heading, font_color=MUTED)
        if not self.has_rows:
            said = self.overflow or book.language("There is no data to show.")
            look = {"bold": True, "font_color": ALERT} if self.overflow else {}
            book.paragraph(sheet, _FIRST_ROW, said, pages.heading, **look)

    def _label_columns(self) -> int:
        """How many of the first columns name a row."""
        others = (column.format for column in self.table.columns[1:])
        return 1 + len([*takewhile(lambda kind: kind in ("text", "month", "plain"), others)])


def stored(value: Any) -> float | str:
    """A formula's result, for the programs that do not calculate."""
    return float(value) if is_number(value) else ""


@cache
def _inputs(column: Column) -> list[str]:
    return [key for _, key, _, _ in Formatter().parse(column.formula) if key]


def _one_line(text: str) -> str:
    """Excel offers to repair a table whose cell reads otherwise than its definition does."""
    return re.sub(r"[\x00-\x1f]|_(?=x[0-9A-Fa-f]{4}_)", " ", text).strip()


def _headers(table: Table) -> list[str]:
    headers: list[str] = []
    for column in table.columns:
        headers.append(unique(_one_line(column.label), headers, 250))
    return headers


def _characters(number: float, number_format: str) -> int:
    """The length of `number` as Excel shows it, with a sign."""
    pattern = number_format.split(";")[0]
    decimals = pattern.partition(".")[2].count("0")
    return 1 + len(f"{number:,.{decimals}{'%' if '%' in pattern else 'f'}}")
