"""A sheet's cells as rows of text: Calamine's values, corrected by the sheet's survey."""

from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Any

from python_calamine import CalamineSheet

from lossbook.extracts.grid import MERGED, NUMBER_MARK
from lossbook.extracts.workbooks.survey import FRACTION, Survey

#: Each row's line, and its cells.
SheetRows = Iterator[tuple[int, list[str]]]


def sheet_rows(sheet: CalamineSheet, survey: Survey) -> SheetRows:
    values = sheet.iter_rows() if sheet.start else iter(())
    margin = [""] * (sheet.start or (0, 0))[1]
    last_row, last_column = sheet.end or (-1, -1)
    width = max(survey.width, last_column + 1)
    units = [(column, by_line) for column, by_line in survey.units.items() if column < width]
    carried: dict[int, tuple[int, str]] = {}
    for line in range(1, max(survey.height, last_row + 1) + 1):
        row = margin + [cell if type(cell) is str else _text(cell) for cell in next(values, ())]
        row += [""] * (width - len(row))
        for column, by_line in units:
            if line in by_line and row[column].startswith(NUMBER_MARK):
                row[column] = _with_unit(row[column], by_line[line])
        for column, failure in survey.failed.get(line, {}).items():
            row[column] = failure
        for column, (last, text) in carried.items():
            if line <= last:
                row[column] = text
        for column, last in survey.merged.get(line, {}).items():
            if column < width:  # a merged number may be each row's, or the sum of them all
                carried[column] = last, MERGED if NUMBER_MARK in row[column] else row[column]
        yield line, row


@lru_cache(maxsize=2**16, typed=True)
def _text(cell: Any) -> str:
    if type(cell) in (float, int):
        return NUMBER_MARK + repr(cell).removesuffix(".0")
    return str(cell)


def _with_unit(number: str, unit: str) -> str:
    """A number as the sheet shows it, but with all its digits."""
    if unit == FRACTION:
        return f"{NUMBER_MARK}{Decimal(number[1:]).scaleb(2):f}%"
    return number + unit
