"""Headers that take more than one row: group headings above, sub-headers and units below."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from lossbook.extracts.grid import Header, Row, is_error
from lossbook.extracts.headers import candidates, is_another_figure
from lossbook.extracts.labels import is_code
from lossbook.extracts.units import has_unit
from lossbook.extracts.values import Values
from lossbook.schema.columns import FIGURE_KINDS, Column, Extract
from lossbook.schema.names import header_words

#: Our column for each position in a row of headers that has one.
Columns = dict[int, Column]


def whole_header(header: Header, extract: Extract, given: Mapping[str, str | None]) -> Header:
    """The header, with each column named from all the rows that head it."""

    def recognise(cells: Row) -> Columns:
        found = candidates(extract, cells, given)
        return {i: extract[name] for name, positions in found.items() for i in positions}

    def join(header: Header, row: Row, is_below: bool) -> Header:
        return _joined(header, row, is_below, recognise, set(given.values()))

    for line, above in header.titles[-1:]:
        if line == header.line - 1 and any(above[2:]):  # a title keeps to the left
            header = join(header, above, is_below=False)
    while header.below:
        line, row = header.below[0]
        joined = join(header, row, is_below=True)
        if not (
            _holds_labels(row, recognise(header.cells) | recognise(joined.cells))
            or _holds_sub_headers(header.cells, row, recognise(header.cells))
            or _completes_names(header.cells, row, recognise)
        ):
            break
        header = _skipping(joined, line)
    return header


def with_units(header: Header, columns: Columns) -> Header:
    """A rate table's header, with any row of units or labels below it. Its names stay."""
    while header.below and _holds_labels(header.below[0][1], columns):
        line, row = header.below[0]
        labels = zip(header.labels, _padded(row, len(header.cells)), strict=True)
        header = _skipping(replace(header, labels=[f"{a} {b}".strip() for a, b in labels]), line)
    return header


def _skipping(header: Header, line: int) -> Header:
    return replace(header, below=header.below[1:], lower_lines=[*header.lower_lines, line])


def _padded(row: Row, width: int) -> list[str]:
    return [*row[:width], *[""] * (width - len(row))]


def _is_data(cell: str, column: Column | None = None) -> bool:
    if is_error(cell) or (column and is_code(column, cell)):
        return True
    return bool(re.search(r"\d", cell)) and not (has_unit(cell) and cell.strip("0"))


def _holds_labels(row: Row, columns: Columns) -> bool:
    """Whether a row has words or units where figures belong, and no figure or code."""
    cells = {i: row[i] if i < len(row) else "" for i in columns}
    if any(_is_data(cell, columns[i]) for i, cell in cells.items()):
        return False
    if not any(cells.values()):
        return not any(map(_is_data, row))
    figures = (cell for i, cell in cells.items() if columns[i].kind in FIGURE_KINDS)
    misplaced = [cell for cell in figures if cell.lower() not in Values.blanks]
    is_complete = all(cells[i] for i, column in columns.items() if column.required)
    return len(misplaced) > is_complete or any(map(has_unit, misplaced))


def _holds_sub_headers(cells: Row, row: Row, columns: Columns) -> bool:
    """Whether a row names no policy, claim or scheme, and divides a header: Paid over 2024, 2025.

    A header that is merged down repeats itself in the row.
    """
    row = _padded(row, len(cells))
    keys = [i for i, column in columns.items() if column.required and column.kind != "amount"]
    return (
        bool(keys)
        and all(row[i] in ("", cells[i]) for i in keys)
        and any(row[i] and row[i + 1] and not cells[i + 1] for i in columns if i + 1 < len(cells))
    )


def _completes_names(cells: Row, row: Row, recognise: Callable[[Row], Columns]) -> bool:
    """Whether a row holds the second halves of two headers or more: Scheme over code."""
    columns = recognise(cells)
    if any(_is_data(cell, columns.get(i)) for i, cell in enumerate(row)):
        return False
    halves = zip(cells, _padded(row, len(cells)), strict=True)
    # Headers match without small words, so "country" over "DE" must not count.
    wholes = [
        f"{a} {b}" if a and header_words(f"{a} {b}") != header_words(a) else "" for a, b in halves
    ]
    return len(recognise(wholes)) > 1


def _spread(upper: Row, lower: Row) -> list[str]:
    """Each heading, repeated over the columns to its right that have only a lower header."""
    spread = list(upper)
    for i in range(1, len(spread)):
        if not spread[i] and lower[i] and lower[i - 1] not in ("", upper[i - 1]):
            spread[i] = spread[i - 1]
    return spread


def _joined(
    header: Header,
    row: Row,
    is_below: bool,
    recognise: Callable[[Row], Columns],
    mapped: set[str | None],
) -> Header:
    """`header` with the row above or below it.

    A column keeps its name, unless that is shared with another column, or the other row shows
    that it holds another figure, or the other row gives a name that is known.
    """
    cells, row = header.cells, _padded(row, len(header.cells))
    own = _spread(cells, row) if is_below else cells
    others = row if is_below else _spread(row, cells)

    def both(first: str, second: str) -> str:
        first, second = (first, second) if is_below else (second, first)
        return first if first == second else f"{first} {second}".strip()

    def known(text: str) -> Column | None:
        return recognise([text]).get(0)

    def name(main: str, other: str) -> str:
        whole, column = both(main, other), known(main)
        is_shared = own.count(main) > 1
        if not main:
            return other if is_below or (known(other) and others.count(other) == 1) else ""
        if main in mapped and not is_shared:
            return main
        if known(whole) and (is_below or is_shared or not column):
            return whole
        if (is_shared or not column) and (alone := known(other)) and others.count(other) == 1:
            is_free = alone not in recognise(cells).values()
            if is_below and is_free and not is_another_figure(alone, main):
                return other
        return whole if is_shared or (column and is_another_figure(column, other)) else main

    labels = _spread(header.labels, row) if is_below else header.labels
    return replace(
        header,
        cells=list(map(name, own, others)),
        labels=list(map(both, labels, row)),
        rows=[*header.rows, row],
    )
