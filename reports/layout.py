"""The content of a report: sections of tiles, tables and charts, for a page or a workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

Format = Literal[
    "text",
    "prose",  # text that wraps
    "status",  # a code such as unacceptable or ok, shown with its colour and symbol
    "month",  # YYYY-MM, in a workbook only: a date if it is not in English
    "plain",  # 2025
    "whole",  # 1,235
    "signed",  # +1,235
    "decimal",  # 1.23
    "cents",  # 1,234.56: an amount
    "percent",  # 12.3%
    "change",  # +12.3%
    "points",  # +12.3 pts
    "rate",  # 0.0123%
]
TEXT_FORMATS = ("text", "prose", "status", "month")
#: Series take these in order. Colour-blind readers can tell each from its neighbours.
PALETTE = ("#1d3f66", "#5b9bd0", "#e09f3e", "#b8480f", "#8793a1", "#2a8c7a", "#a9668f")


@dataclass(frozen=True)
class Column:
    key: str
    label: str
    format: Format = "text"
    #: In a line chart on a page, the keys of the lower and upper ends of a band around it.
    band: tuple[str, str] | None = None
    #: In a workbook, how it follows from other columns of its row: "{paid}+{reserved}". The frame
    #: must still hold its values, which are stored with the formula.
    formula: str = ""


@dataclass(frozen=True)
class Table:
    """A table: sortable and downloadable on a page; in a workbook, a sheet named by its title."""

    title: str
    frame: pd.DataFrame
    columns: Sequence[Column]
    note: str = ""
    #: On a page, whether it takes half the width.
    half: bool = False
    #: The values of a total row, by column key. A workbook has them as formulas where it can.
    total: Mapping[str, Any] | None = None
    #: The file that has its rows, to which a workbook points if they are too many for a sheet.
    source: str = ""
    #: In a workbook, how many of its columns are printed, if not all. With 0, only its note is.
    printed_columns: int | None = None


@dataclass(frozen=True)
class Chart(Table):
    """The first column is the axis and the others are series, in the format of the first of them.

    `bar` is horizontal and `column` vertical. `scatter` labels a point by the first column, and
    places it by the second and the third.
    """

    half: bool = True
    kind: Literal["line", "column", "stacked", "bar", "scatter"] = "line"


@dataclass(frozen=True)
class Tile:
    """A headline figure."""

    label: str
    value: Any
    format: Format = "whole"
    note: str = ""
    #: A table's title and a column's key. A workbook works the figure out from that table's rows.
    total_of: tuple[str, str] | None = None


@dataclass(frozen=True)
class Section:
    title: str
    #: A sentence or two that say what to take from it.
    lead: str = ""
    blocks: Sequence[Table] = ()
    tiles: Sequence[Tile] = ()
