"""The common form of text, workbook and Parquet files: a header row, then batches of text cells."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from lossbook.extracts import limits
from lossbook.extracts.origin import Origin

#: Starts the text of a cell that the file itself stores as a number, whatever its locale.
NUMBER_MARK = "\x02"
#: Trimmed from cells: spaces of every width, stray byte-order marks and DOS's end of file.
PADDING = " \t\r\n\v\f\x1a\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
DIGITS = "0123456789"
BATCH_CELLS = 1_000_000
#: The text of a workbook's cell that has no usable value.
ERROR, UNCALCULATED, MERGED = "#ERROR!", "#UNCALCULATED!", "#MERGED!"
#: Those, and what a spreadsheet leaves in CSV: an error in any language, or a too narrow cell.
ERROR_PATTERN = r"^(#[¡¿]?[A-ZÀ-Ý/0]+[!?]|#(N/[ABD]|NV|SAKNAS)|#{3,}|Err:\d{3})$"

Row = Sequence[str]
Mask = NDArray[np.bool_]
#: How much a row looks like the headers, given the next row that is not blank. 0 if not at all.
HeaderScore = Callable[[Row, Row], float]
#: The lowest score of a header row that has every required column.
COMPLETE_HEADER_SCORE = 1_000_000
#: What each recognised header adds to a row's score.
SCORE_PER_KNOWN_HEADER = 10_000
_LINES_FOR_BETTER_HEADERS = 10
_MAX_LOWER_HEADER_ROWS = 3


@dataclass
class Batch:
    lines: NDArray[np.int64]
    #: Text without nulls, by position in the row. A column nobody asked for may be left out.
    columns: dict[int, pa.Array]
    #: How many fields each row had, in files where that can vary.
    fields: NDArray[np.int64] | None = None
    #: Whether the file ends in this batch's last row, with no line break.
    is_unterminated: bool = False


@dataclass
class Header:
    #: Each column's name.
    cells: list[str]
    line: int
    score: float
    #: The rows above it and the first few below it that are not blank, each with its line.
    titles: list[tuple[int, list[str]]] = field(default_factory=list)
    below: list[tuple[int, list[str]]] = field(default_factory=list)
    #: The lines below `line` that belong to the header, and are not data.
    lower_lines: list[int] = field(default_factory=list)
    #: The header's rows as written, and all that they say of each column, units included.
    rows: list[list[str]] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.rows, self.labels = self.rows or [self.cells], self.labels or self.cells


@dataclass
class Grid:
    origin: Origin
    header: Header
    #: The rows below the header, given the positions of the columns that will be read.
    batches: Callable[[Collection[int]], Iterator[Batch]]
    #: Day 0 of a workbook's serial dates.
    epoch: date | None = None


def find_header(
    rows: Iterable[tuple[int, Row]], score: HeaderScore, line: int | None
) -> Header | None:
    """The header row: the first with the best score, or that on `line`. None if all are blank."""
    trimmed = ((n, [cell.strip(PADDING + NUMBER_MARK) for cell in row]) for n, row in rows)
    filled = [(n, row) for n, row in trimmed if any(row)]
    best = None
    for at, (n, row) in enumerate(filled):
        below = filled[at + 1 : at + 1 + _MAX_LOWER_HEADER_ROWS]
        following = below[0][1] if below else []
        points = score(row[: limits.COLUMNS], following) if line in (None, n) else -1
        if points > (best.score if best else -1):
            best = Header(row, n, points, filled[:at], below)
        if (
            best
            and best.score >= COMPLETE_HEADER_SCORE
            and n > best.line + _LINES_FOR_BETTER_HEADERS
        ):
            break
    return best


def is_error(text: str) -> bool:
    return bool(re.match(ERROR_PATTERN, text))


def check_width(origin: Origin, columns: int, line: int | None = None) -> None:
    if columns > limits.COLUMNS:
        raise origin.error(
            f"there are {columns:,} columns, and the limit is {limits.COLUMNS:,}",
            "Export only the columns that Lossbook reads",
            line,
        )


def batch_of(lines: Sequence[int], rows: Sequence[Row], fields: Sequence[int] = ()) -> Batch:
    """Rows of one length, turned into columns."""
    columns = {i: pa.array(cells, pa.string()) for i, cells in enumerate(zip(*rows, strict=True))}
    return Batch(np.array(lines, np.int64), columns, np.array(fields, np.int64) if fields else None)


def made_of(text: pa.Array, characters: str) -> pa.Array:
    """Whether each value has only these ASCII characters. It is far quicker than a pattern."""
    return pc.equal(pc.binary_length(pc.ascii_ltrim(text, characters)), 0)


def mask(booleans: pa.Array) -> Mask:
    """Arrow's booleans as NumPy's, with null as false."""
    return np.asarray(booleans.fill_null(False).to_numpy(zero_copy_only=False))
