"""The common form of CSV, xlsx and Parquet files: a header row, then batches of text cells."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain, pairwise

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from lossbook.extracts import limits
from lossbook.extracts.origin import Origin

#: Starts the text of a cell that the file itself stores as a number, whatever its locale.
NUMBER_MARK = "\x02"
#: Trimmed from cells: spaces of every width, stray byte-order marks and DOS's end of file.
PADDING = " \t\r\n\v\f\x1a\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
BATCH_CELLS = 1_000_000

Row = Sequence[str]
Mask = NDArray[np.bool_]
#: How much a row looks like the headers, given the next row that is not blank. 0 if not at all.
HeaderScore = Callable[[Row, Row], float]
#: The lowest score of a header row that has every required column.
COMPLETE_HEADER_SCORE = 1_000_000
_LINES_FOR_BETTER_HEADERS = 10


@dataclass
class Batch:
    lines: NDArray[np.int64]
    #: Text without nulls, by position in the row. A column nobody asked for may be left out.
    columns: dict[int, pa.Array]
    #: How many fields each row had, in files where that can vary.
    fields: NDArray[np.int64] | None = None


@dataclass
class Header:
    cells: list[str]
    line: int
    score: float
    title_lines: list[int]


@dataclass
class Grid:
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
    filled = chain(((n, row) for n, row in trimmed if any(row)), [(0, [])])
    best = None
    above: list[int] = []
    for (n, row), (_, following) in pairwise(filled):
        points = score(row[: limits.COLUMNS], following) if line in (None, n) else -1
        if points > (best.score if best else -1):
            best = Header(row, n, points, above.copy())
        if (
            best
            and best.score >= COMPLETE_HEADER_SCORE
            and n > best.line + _LINES_FOR_BETTER_HEADERS
        ):
            break
        above.append(n)
    return best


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


def mask(booleans: pa.Array) -> Mask:
    """Arrow's booleans as NumPy's, with null as false."""
    return np.asarray(booleans.fill_null(False).to_numpy(zero_copy_only=False))
