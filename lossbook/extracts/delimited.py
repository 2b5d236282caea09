"""Reading CSV and other delimited text, a block of lines at a time.

Arrow parses a block in which every line is one row of the same width. Python's `csv` parses any
other, as only it can say on which line a row starts.
"""

import csv
import io
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from lossbook.core.errors import LossbookError
from lossbook.extracts import limits
from lossbook.extracts.encodings import choose_encoding, count_lines, open_text
from lossbook.extracts.fixed_width import Layout, find_aligned_header
from lossbook.extracts.grid import (
    BATCH_CELLS,
    SCORE_PER_KNOWN_HEADER,
    Batch,
    Grid,
    Header,
    HeaderScore,
    batch_of,
    check_width,
    find_header,
)
from lossbook.extracts.origin import Origin
from lossbook.settings.extracts import Formats

SEPARATORS = ",;\t|"
BLOCK_CHARACTERS = 16 * 2**20


def open_delimited(origin: Origin, formats: Formats, score: HeaderScore) -> Grid | None:
    """Detect the encoding, the separator and the header row. None if there is no header row."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_CHARACTERS))
    encoding = choose_encoding(origin, formats.encoding)
    with open_text(origin, encoding) as text:
        head = _head(origin, text, (formats.header_line or 0) + limits.TITLE_LINES)
    headers = {
        separator: header
        for separator in formats.separator or [s for s in SEPARATORS if s in "".join(head)] or ","
        if (header := find_header(_rows(head, separator), score, formats.header_line))
    }
    separator = max(headers, key=lambda s: headers[s].score, default="")
    header = headers.get(separator)
    if layout := _fixed_width(origin, formats, head, score, header):
        check_width(origin, len(layout.header.cells), layout.header.line)
        blocks = _blocks_below(origin, encoding, layout.header.line)
        return Grid(origin, layout.header, lambda _: layout.batches(blocks))
    if header is None:
        return None
    check_width(origin, len(header.cells), header.line)
    return Grid(origin, header, lambda _: _Body(origin, separator, header).batches(encoding))


def _fixed_width(
    origin: Origin, formats: Formats, head: list[str], score: HeaderScore, rival: Header | None
) -> Layout | None:
    """The layout of a file that is padded with spaces, unless a separator reads it better."""
    if formats.separator == " ":
        if '"' in "".join(head):
            return None
    elif formats.separator or (rival and rival.score >= SCORE_PER_KNOWN_HEADER):
        return None
    header = find_aligned_header(head, score, formats.header_line)
    if header is None or header.score < SCORE_PER_KNOWN_HEADER:
        return None
    layout = Layout(origin, header, head)
    return layout if layout.is_aligned or not formats.separator else None


def _blocks_below(origin: Origin, encoding: str, line: int) -> Iterator[tuple[int, str]]:
    """Blocks of whole lines after `line`, each with the number of its first."""
    with open_text(origin, encoding) as text:
        for _ in range(line):
            text.readline()
        while block := _block(origin, text, line + 1):
            yield line + 1, block
            line += block.count("\n")


def _block(origin: Origin, text: IO[str], first: int) -> str:
    block = text.read(BLOCK_CHARACTERS) + text.readline(limits.LINE_CHARACTERS + 1)
    _check_lines(origin, block, first)
    return block


def _head(origin: Origin, text: IO[str], count: int) -> list[str]:
    """The first `count` lines, or fewer if they are very long."""
    head, size = [], 0
    for line in islice(_lines(origin, text, 1), count):
        head.append(line.lstrip("\ufeff"))
        size += len(line)
        if size > 2 * limits.LINE_CHARACTERS:
            break
    if not "".join(head).strip() and any(line.strip() for line in _lines(origin, text, count + 1)):
        raise origin.error(
            f"the first {len(head)} lines are blank", f"Set {origin.setting('header_line')}"
        )
    return head


def _rows(head: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Parse the first lines row by row, so that a stray quote in a title cannot hide the header."""
    start = 0
    while start < len(head):
        try:
            reader = csv.reader(
                head[start:], delimiter=separator, skipinitialspace=True, strict=True
            )
            row, lines = next(reader), reader.line_num
        except csv.Error:
            row = next(csv.reader([head[start]], delimiter=separator, skipinitialspace=True))
            lines = 1
        yield start + 1, row
        start += lines


def _lines(origin: Origin, text: IO[str], first: int) -> Iterator[str]:
    for number, line in enumerate(iter(lambda: text.readline(limits.LINE_CHARACTERS + 1), "")):
        _check_lines(origin, line, first + number)
        yield line


def _check_lines(origin: Origin, block: str, first: int) -> None:
    if (at := block.find("\0")) >= 0:
        raise origin.error(
            "this is not text",
            f"Save the file as CSV, xlsx or Parquet, or set {origin.setting('encoding')}",
            first + block.count("\n", 0, at),
        )
    at = 0
    while len(block) - at > limits.LINE_CHARACTERS:
        end = block.rfind("\n", at, at + limits.LINE_CHARACTERS + 1)
        if end < 0:
            raise origin.error(
                f"the line is longer than {limits.LINE_CHARACTERS:,} characters, the limit",
                "Check that the file is CSV, with a row on each line",
                first + block.count("\n", 0, at),
            )
        at = end + 1


class _Body:
    """The rows below the header."""

    def __init__(self, origin: Origin, separator: str, header: Header) -> None:
        self.origin, self.separator, self.width = origin, separator, len(header.cells)
        #: The next line to be read.
        self.line = header.line
        #: Whether a separator followed by a space counts as a separator, rather than as a comma in
        #: prose.
        self.spaced = False

    def batches(self, encoding: str) -> Iterator[Batch]:
        with open_text(self.origin, encoding) as text:
            for _ in range(self.line - 1):
                text.readline()
            top = text.readline()
            self.spaced = self.separator != "," or ", " in top
            reader = csv.reader(chain([top], text), delimiter=self.separator, skipinitialspace=True)
            try:
                next(reader)
            except csv.Error:
                raise self._unclosed_quote_error(self.line) from None
            if reader.line_num > self.width:
                raise self._unclosed_quote_error(self.line)
            self.line += reader.line_num
            while block := _block(self.origin, text, self.line):
                count = count_lines(block) + (not block.endswith("\n"))
                if batch := self._regular(block, count):
                    self.line += count
                    yield batch
                else:
                    yield from self._irregular(block, count, text)

    def _regular(self, block: str, count: int) -> Batch | None:
        """The fast path, with Arrow. None unless each of the `count` lines is one whole row."""
        if self.separator == " " and "  " in block:
            return None
        last_line = block[block.rfind("\n", 0, -1) + 1 :]
        if last_line.count('"') % 2 or (" " in block and self.separator + ' "' in block):
            return None
        content, is_unterminated = block.encode(), not block.endswith("\n")
        for width in (self.width, self.width + 1):  # the rows may end with a separator
            names = [str(i) for i in range(width)]
            try:
                table = arrow_csv.read_csv(
                    pa.BufferReader(content),
                    arrow_csv.ReadOptions(column_names=names, block_size=2**30, use_threads=False),
                    # The option costs a second pass, only to find where the last whole row ends.
                    arrow_csv.ParseOptions(
                        delimiter=self.separator, newlines_in_values=is_unterminated
                    ),
                    arrow_csv.ConvertOptions(
                        check_utf8=False, column_types=dict.fromkeys(names, pa.string())
                    ),
                )
            except pa.ArrowInvalid:
                continue
            if table.num_rows == count and not table[-1][-1].as_py().endswith("\n"):
                columns = dict(enumerate(c.combine_chunks() for c in table.columns))
                lines, fields = self.line + np.arange(count), np.full(count, width)
                return Batch(lines, columns, fields, is_unterminated)
        return None

    def _irregular(self, block: str, count: int, text: IO[str]) -> Iterator[Batch]:
        """The slow path, with `csv`. Reads on in `text` if the block ends inside quotes."""
        last_line: str | None = ""

        def source() -> Iterator[str]:
            nonlocal last_line
            for line in chain(io.StringIO(block), _lines(self.origin, text, first + count)):
                yield (last_line := line)
            last_line = None  # `csv` asks for a line past the last only from inside quotes

        reader = csv.reader(source(), delimiter=self.separator, skipinitialspace=True)
        first, width = self.line, self.width
        lines, rows, fields = [], [], []
        try:
            for row in reader:
                if first + reader.line_num > self.line + 1:
                    self._check_quotes(row)
                if last_line is None:
                    raise self.origin.error(
                        "the file ends inside a quoted value, so it has been cut off",
                        "Ask for it again, or close the quote",
                        self.line,
                    )
                if row and self.separator == " " and len(row) < width and "  " in last_line:
                    raise self.origin.error(
                        "the row is padded with spaces and lacks a field, but nothing shows which",
                        'Ask for CSV, or write a blank as ""',
                        self.line,
                    )
                if row:
                    lines.append(self.line)
                    fields.append(len(row))
                    rows.append([*row[:width], *[""] * (width - len(row)), "".join(row[width:])])
                self.line = first + reader.line_num
                if reader.line_num >= count:
                    break
                if len(rows) * width >= BATCH_CELLS:
                    yield batch_of(lines, rows, fields)
                    lines, rows, fields = [], [], []
        except csv.Error:
            raise self._unclosed_quote_error(self.line) from None
        if rows:
            is_unterminated = not (last_line or "").endswith("\n")
            yield replace(batch_of(lines, rows, fields), is_unterminated=is_unterminated)

    def _check_quotes(self, row: list[str]) -> None:
        """Raise on an unclosed quote: a multi-line value with as many separators as a row."""
        for cell in row:
            in_prose = 0 if self.spaced else cell.count(self.separator + " ")
            if "\n" in cell and cell.count(self.separator) - in_prose >= max(1, self.width - 1):
                raise self._unclosed_quote_error(self.line)

    def _unclosed_quote_error(self, line: int) -> LossbookError:
        return self.origin.error(
            "a quote opens here and takes in the rows that follow",
            'Close or remove it; inside a quoted value, write a quote twice ("")',
            line,
        )
