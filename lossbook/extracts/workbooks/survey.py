"""What Calamine does not say of a sheet: its size, errors, uncalculated formulas and units."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Protocol

from lossbook.extracts import limits
from lossbook.extracts.grid import check_width
from lossbook.extracts.origin import Origin
from lossbook.extracts.units import amount_scale

EPOCH_1900, EPOCH_1904 = date(1899, 12, 30), date(1904, 1, 1)
#: The unit of a cell that holds a fraction and shows it as a percentage.
FRACTION = "fraction"
_BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}


class Survey:
    """One sheet. Lines count from 1, and columns from 0."""

    def __init__(self, origin: Origin) -> None:
        self.origin = origin
        self.height = self.width = 0
        #: By line and column, the text that stands for a cell with no usable value.
        self.failed: dict[int, dict[int, str]] = defaultdict(dict)
        #: By column and line, the unit that a number is shown in.
        self.units: dict[int, dict[int, str]] = defaultdict(dict)
        #: By first line and column, the last line of a merged range.
        self.merged: dict[int, dict[int, int]] = defaultdict(dict)

    def reach(self, line: int, column: int) -> None:
        """Extend the sheet to this cell. Raises if it would no longer fit in memory."""
        self.height, self.width = max(self.height, line), max(self.width, column + 1)
        check_width(self.origin, self.width)
        if self.height * self.width > limits.WORKBOOK_CELLS:
            raise self.origin.error(
                f"a sheet spans {self.height:,} rows by {self.width:,} columns, and the limit is "
                f"{limits.WORKBOOK_CELLS:,} cells",
                "Delete stray cells far from the table, or save the sheet as CSV",
            )


class Surveyor(Protocol):
    """A workbook of one format."""

    #: Day 0 of its serial dates.
    epoch: date

    def survey(self, sheet: str) -> Survey: ...


def style_units(format_ids: Iterable[int], formats: Mapping[int, str]) -> dict[int, str]:
    """The unit of each cell style that has one, from the styles' number formats."""
    units = {number: unit_of(code) for number, code in {**_BUILT_IN_FORMATS, **formats}.items()}
    return {style: units[number] for style, number in enumerate(format_ids) if units.get(number)}


def unit_of(number_format: str) -> str:
    """The unit in which an Excel number format shows a value, if it changes the meaning.

    >>> [unit_of(x) for x in ("0.0%", '0.0"%"', '0.0 "k€"', '#,##0, "k€"', "0.0_%", '0 "€"')]
    ['fraction', '%', 'k€', '', '', '']
    """
    code, literal, characters = "", "", iter(number_format)
    for character in characters:
        if character == ";":
            break
        if character == '"':
            literal += "".join(iter(lambda: next(characters, '"'), '"'))
        elif character == "[":  # a colour, a condition or a currency: [$€-40C]
            inside = "".join(iter(lambda: next(characters, "]"), "]"))
            literal += inside[1:].partition("-")[0] if inside.startswith("$") else ""
        elif character == "\\":
            literal += next(characters, "")
        elif character in "_*":  # padding
            next(characters, "")
        elif character in "0#?.,%":
            code += character
        else:
            literal += character
    if "%" in code:
        return FRACTION
    # A comma after the digits divides what is shown by 1,000, so the value is in whole units.
    return "" if code.endswith(",") else shown_unit(literal)


def shown_unit(literal: str) -> str:
    """The text shown beside a number, if it is %, ‰ or a multiple such as k€."""
    literal = literal.strip()
    return literal if literal in ("%", "‰") or amount_scale(literal) else ""
