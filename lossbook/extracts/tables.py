"""Reading the user's rate tables, with the same reader as the extracts."""

import re
from collections.abc import Collection
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from lossbook.book.watching import about_to_read
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.core.messages import listed
from lossbook.extracts.dates import read_period
from lossbook.extracts.grid import COMPLETE_HEADER_SCORE, Row
from lossbook.extracts.header_rows import with_units
from lossbook.extracts.origin import Origin, quoted
from lossbook.extracts.reader import Reader, open_grids, readable
from lossbook.extracts.values import Context
from lossbook.schema.columns import Column
from lossbook.schema.names import fold
from lossbook.settings.extracts import FileSettings, Formats

_COMMENT = re.compile("comment|remar|note|source")
#: The day, in an ISO date that stands for its month.
_DAY = re.compile(r"(?<=^\d{4}[-/]\d\d)[-/]\d\d([ T]00:00:00)?$")
_NUMBER = re.compile(r"[-+(]?[\d.,][\d.,'\s]*([eE][-+]?\d+)?\s*[%‰)]?")
_MONTH = re.compile(r"\d{1,4}([-/]\d{1,4}){1,2}")


def read_table(
    path: Path,
    formats: Formats | None = None,
    *,
    text: Collection[str] = (),
    columns: Collection[str] | None = None,
    findings: list[Finding] | None = None,
) -> pd.DataFrame:
    """A table of numbers, by header as written, indexed by line. A blank is NaN.

    `formats` is `settings.extracts.tables`. Columns named in `text` stay text, and if `columns`
    is given no others are read; both match in any case and spacing. Skipped rows and guesses are
    added to `findings`. Raises `LossbookError` on a cell that is not a number.
    """
    origin = Origin(path, path.name, "tables", "extracts.tables")
    settings = FileSettings(**(formats or Formats()).model_dump())
    with readable(origin):
        about_to_read(path)
        grids = open_grids(origin, settings, _header_score)
        if len(grids) > 1:
            raise origin.error("a table is one sheet", f"Name one in {origin.setting('sheet')}")
        if not grids or not (grids[0].header.score or settings.header_line):
            raise origin.error(
                "there is no row of headers with rows of numbers below it",
                f"Add them, or set separator or header_line under {origin.section} in book.yaml",
            )
        [grid] = grids
        positions = _positions(origin, grid.header.cells, grid.header.line, columns)
        text_columns = {fold(name) for name in text}
        declared = [
            Column(name, "text" if fold(name) in text_columns else "number", "", required=n < 2)
            for n, name in enumerate(positions)
        ]
        by_position = {positions[column.name]: column for column in declared}
        grid = replace(grid, header=with_units(grid.header, by_position))
        batches = list(
            Reader(grid, declared, positions, Context(origin, settings, date.max)).batches()
        )
    if not sum(len(batch.table) for batch in batches):
        raise origin.error("the table has no rows", "Fill it in, or name another file")
    table = pa.concat_tables(batch.table for batch in batches)
    frame: pd.DataFrame = table.remove_column(0).to_pandas()
    if failed := [values for batch in batches for values in batch.unreadable]:
        frame = _without_comments(origin, frame, pa.concat_tables(failed).to_pandas())
    if findings is not None:
        findings += origin.findings
    return frame.set_axis(pd.Index(table[0].to_numpy(), name="line"))


def read_months(name: str, cells: pd.Series, *, years: bool) -> pd.Series:
    """A column of text as YYYY-MM or, if `years` are allowed, YYYY. A date stands for its month."""
    periods = cells.fillna("").map(lambda text: read_period(_DAY.sub("", text)))
    if years:
        refuse_cells(name, periods.isna(), "this is not a period", "Write it as 2024 or 2024-06")
    else:
        wrong = periods.fillna("").map(len) < len("YYYY-MM")
        refuse_cells(name, wrong, "this is not a month", "Write it as 2024-06")
    return periods


def refuse_cells(name: str, wrong: pd.Series | pd.DataFrame, problem: str, remedy: str) -> None:
    """Raise `LossbookError` at the first true cell of `wrong`, a mask of the table's cells."""
    cells = pd.DataFrame(wrong)
    for row, column in np.argwhere(cells.to_numpy())[:1]:
        raise LossbookError(
            f'{name}, line {cells.index[row]:,}, column "{cells.columns[column]}": {problem}.\n'
            f"{remedy}."
        )


def _without_comments(origin: Origin, frame: pd.DataFrame, failed: pd.DataFrame) -> pd.DataFrame:
    """Drop the columns of comments. Raises on any other cell that is not a number."""
    headers = failed.groupby("header")["value"]
    comments = [
        header
        for header, values in headers
        if frame[header].isna().all() and not values.str.match(r"\W*\d|#").any()
    ]
    rest = frame.drop(columns=comments)
    # Where the first number repeats, a column of words may be what tells the rows apart.
    if rest.empty or rest.iloc[:, 0].dropna().duplicated().any():
        comments = [header for header in comments if _COMMENT.search(fold(str(header)))]
    wrong = failed[~failed["header"].isin(comments)].sort_values("line", kind="stable")
    if len(wrong):
        first = wrong.iloc[0]
        raise origin.error(
            f"{quoted(first['value'])} is not {first['expected']}",
            "Correct the cell, or remove the column if it is a comment",
            int(first["line"]),
            first["header"],
        )
    origin.note(
        "unread_column", f"{listed([quoted(str(c)) for c in comments])} is text, and not read"
    )
    return frame.drop(columns=comments)


def _positions(
    origin: Origin, cells: Row, line: int, wanted: Collection[str] | None
) -> dict[str, int]:
    keys = None if wanted is None else {fold(name) for name in wanted}
    positions: dict[str, int] = {}
    for i, cell in enumerate(cells):
        if cell in positions:
            raise origin.error(f"two columns are headed {quoted(cell)}", "Rename one", line)
        if cell and (keys is None or fold(cell) in keys):
            positions[cell] = i
    if not positions:
        raise origin.error(f"no column is headed {' or '.join(wanted or ())}", "Add it", line)
    return positions


def _header_score(row: Row, following: Row) -> float:
    """Score a candidate header row: it starts with a word, and the next row is mostly figures."""
    filled, below = [cell for cell in row if cell], [cell for cell in following if cell]
    numbers = sum(bool(_NUMBER.fullmatch(cell) or _MONTH.fullmatch(cell)) for cell in below)
    if len(set(filled)) < 2 or _NUMBER.fullmatch(filled[0]) or _MONTH.fullmatch(filled[0]):
        return 0
    if sum(bool(fold(cell)) for cell in filled) <= len(filled) / 2:  # units
        return 0
    if not 0 < numbers >= len(below) / 2:
        return len(filled)
    worded = sum(not _NUMBER.fullmatch(cell) for cell in filled)
    return COMPLETE_HEADER_SCORE + len(filled) + worded / len(filled)
