"""Signs that a file holds data that would be lost: stray fields, no header, or a cut-off end."""

from collections.abc import Collection

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from lossbook.extracts.cells import Cells
from lossbook.extracts.grid import PADDING, Batch, Header, Mask, mask
from lossbook.extracts.origin import Origin, quoted

#: The rows from which the usual length of a column's values is taken.
_MIN_ROWS, _MAX_ROWS = 2, 1000


def header_width(header: Header) -> int:
    """The number of columns up to the last that has a name."""
    return max(i for i, cell in enumerate(header.cells, 1) if cell)


class Losses:
    """Checks a file's rows of data, a batch at a time. `read` are the positions that are read."""

    def __init__(self, origin: Origin, header: Header, read: Collection[int]) -> None:
        self.origin, self.header, self.read = origin, header, read
        #: The first line of data with each number of fields.
        self.widths: dict[int, int] = {}
        #: For each column that has values and no header, the first line with one.
        self.unnamed: dict[int, int] = {}

    def check(self, batch: Batch, data: Mask) -> None:
        if batch.fields is not None:
            self._check_widths(batch, batch.fields, data)
            if batch.is_unterminated and data[-1]:
                self._check_end(batch, int(batch.fields[-1]), data)
        for i, name in enumerate(self.header.cells):
            if not name and i in batch.columns and i not in self.unnamed:
                cells = Cells.of(batch.columns[i]).only(data)
                # pandas, R and SAS number the rows in a first column with no header.
                ignored = r"^\x02?\d*$" if i == 0 else "^$"
                if (filled := ~cells.rows(pc.match_substring_regex(cells.values, ignored))).any():
                    self.unnamed[i] = int(batch.lines[data][filled.argmax()])

    def report(self) -> None:
        for i, line in sorted(self.unnamed.items()):
            before = self.header.cells[i - 1] if i else ""
            self.origin.note(
                "unnamed_column",
                f"column {i + 1}{f', after {quoted(before)},' if before else ''} has values from "
                f"line {line:,} but no header, and is not read. Give it one",
            )

    def _check_end(self, batch: Batch, fields: int, data: Mask) -> None:
        """Raise if the file stops short of its last field, and warn if it may stop inside it."""
        line, width = int(batch.lines[-1]), header_width(self.header)
        is_ragged = any(count < width and first < line for count, first in self.widths.items())
        if fields < width and not is_ragged:
            raise self.origin.error(
                f"the file ends after {fields:,} of the row's {width:,} fields, so it has been "
                "cut off",
                "Ask for it again. If the row is whole, end it with a line break",
                line,
            )
        if fields - 1 not in self.read:
            return
        values = pc.utf8_trim(batch.columns[fields - 1].filter(data)[-_MAX_ROWS:], PADDING)
        *others, last = pc.utf8_length(values).to_pylist()
        filled = values[:-1].filter(mask(pc.not_equal(values[:-1], "")))
        usual = np.median(pc.utf8_length(filled).to_numpy()) if len(filled) >= _MIN_ROWS else 0
        if last < usual and (last or all(others)):
            self.origin.note(
                "cut_off",
                f"line {line:,} ends the file with no line break, and with a short value of "
                f"{quoted(self.header.cells[fields - 1])}. Check that the file was not cut off",
            )

    def _check_widths(self, batch: Batch, fields: NDArray[np.int64], data: Mask) -> None:
        """Raise on a row with too many fields: its later values would be in the wrong columns."""
        width = len(self.header.cells)
        counts, firsts = np.unique(fields[data], return_index=True)
        for count, line in zip(counts.tolist(), batch.lines[data][firsts].tolist(), strict=True):
            self.widths.setdefault(count, line)
        overflows = np.zeros_like(data)
        if width in batch.columns:
            overflows = data & Cells.of(batch.columns[width]).filled()
        if overflows.any():
            count, line = int(fields[overflows][0]), int(batch.lines[overflows][0])
        elif len(self.widths) > 1 and max(self.widths) > width:
            count, line = max(self.widths.items())
        else:
            return
        raise self.origin.error(
            f"the row has {count:,} fields, and the header has {width:,}",
            "Put quotes around any value that holds the separator, such as a decimal comma, or "
            f"set {self.origin.setting('separator')}",
            line,
        )
