"""Separating a file's data rows from its blank, total, footer and repeated header rows."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from lossbook.core.messages import listed
from lossbook.extracts.cells import Cells
from lossbook.extracts.grid import NUMBER_MARK, PADDING, Batch, Header, Mask, mask
from lossbook.extracts.labels import is_code
from lossbook.extracts.losses import Losses, header_width
from lossbook.extracts.origin import Origin
from lossbook.schema.columns import FIGURE_KINDS, NUMBER_KINDS, Column
from lossbook.schema.names import words

_TOTAL = re.compile(r"((grand|sub|sous) ?)?(totals?|totaux|totale|sum|somme|summe|gesamt)\b")


@dataclass
class Rows:
    lines: NDArray[np.int64]
    #: By position in the file.
    cells: dict[int, Cells]
    #: Rows that are footers if no data follows them.
    maybe_footer: Mask
    #: Rows with fewer fields than the header.
    short: Mask

    def only(self, keep: Mask) -> "Rows":
        cells = {i: column.only(keep) for i, column in self.cells.items()}
        return Rows(self.lines[keep], cells, self.maybe_footer[keep], self.short[keep])


class RowFilter:
    """Filters a file's batches, in order. It removes only rows that cannot be data."""

    def __init__(self, origin: Origin, header: Header, columns: Mapping[int, Column]) -> None:
        self.origin, self.header, self.columns = origin, header, columns
        self.required = [i for i, column in columns.items() if column.required] or [min(columns)]
        titles = [line for line, _ in header.titles] + header.lower_lines
        self.skipped: dict[str, list[int]] = defaultdict(list, title=titles)
        #: The text of the titles and footers, by line: it may give the unit of the amounts.
        self.remarks = dict(header.titles)
        self.short_lines: list[int] = []
        self.names = set(header.rows[0]) - {""}
        #: The filled cells of the last total row.
        self.total: dict[int, str] = {}
        self.last_data_line = 0
        self.losses = Losses(origin, header, columns)

    def filter_batch(self, batch: Batch) -> Rows:
        """Drop blank, total and header rows, and flag possible footers."""
        cells = {i: Cells.of(batch.columns[i]) for i in self.columns}
        keep = ~np.isin(batch.lines, self.header.lower_lines)
        maybe_footer = np.zeros_like(keep)
        suspects = np.flatnonzero(keep & self._rows_to_inspect(cells))
        text = {i: pc.utf8_trim(c.take(suspects), PADDING) for i, c in batch.columns.items()}
        filled = np.logical_or.reduce([mask(pc.not_equal(c, "")) for c in text.values()])
        keep[suspects[~filled]] = False
        lists = {i: text[i].filter(filled).to_pylist() for i in sorted(text)}
        for n, row in enumerate(suspects[filled]):
            given = {i: column[n] for i, column in lists.items() if column[n]}
            kind = self._kind(given, int(batch.lines[row]))
            if kind == "total":
                self.total = given
            if kind == "footer":
                maybe_footer[row] = True
                self.remarks[int(batch.lines[row])] = list(given.values())
            elif kind:
                keep[row] = False
                self.skipped[kind].append(int(batch.lines[row]))
        data = keep & ~maybe_footer
        self.last_data_line = int(batch.lines[data].max(initial=self.last_data_line))
        self.losses.check(batch, data)
        short = (
            np.zeros_like(keep)
            if batch.fields is None
            else batch.fields < header_width(self.header)
        )
        return Rows(batch.lines, cells, maybe_footer, short).only(keep)

    def without_footers(self, rows: Rows) -> Rows:
        """Drop the flagged rows after the last data row. Call once every batch is filtered."""
        footers = rows.maybe_footer & (rows.lines > self.last_data_line)
        self.skipped["footer"] += rows.lines[footers].tolist()
        for line in rows.lines[rows.maybe_footer & ~footers].tolist():
            del self.remarks[line]
        self.short_lines += rows.lines[rows.short & ~footers].tolist()
        return rows.only(~footers)

    def report(self) -> None:
        """Record warnings for the rows that were skipped or were short of fields."""
        self.losses.report()
        for kind, lines in self.skipped.items():
            if lines:
                message = f"{kind} rows are not read as data ({_lines(lines)})"
                self.origin.note(f"skipped_{kind.replace(' ', '_')}_rows", message, len(lines))
        if self.short_lines:
            self.origin.note(
                "short_rows",
                f"rows with fewer fields than the header are read as ending in blanks "
                f"({_lines(self.short_lines)}). Check that they were not cut short",
                len(self.short_lines),
            )

    def _rows_to_inspect(self, cells: Mapping[int, Cells]) -> Mask:
        """The few rows that may not be data, which are then classified one by one."""
        filled = {i: column.filled() for i, column in cells.items()}
        odd = ~np.logical_and.reduce([filled[i] for i in self.required])
        first = min(cells)
        if self.columns[first].kind in (*FIGURE_KINDS, "code"):
            label = "(?i)total|sum|somme" if self.columns[first].codes else r"^\D{3}"
            odd |= cells[first].rows(pc.match_substring_regex(cells[first].values, label))
        non_number_cells = sum(
            filled[i].astype(np.int16)
            for i, c in self.columns.items()
            if c.kind not in NUMBER_KINDS
        )
        repeated = cells[first].rows(pc.is_in(cells[first].values, pa.array(sorted(self.names))))
        return (odd & (non_number_cells <= 4)) | repeated

    def _kind(self, row: Mapping[int, str], line: int) -> str | None:
        """From a row's filled cells: "repeated header", "total", "footer", or None for data."""
        for written in self.header.rows:
            is_same = all(row.get(i, "").lstrip(NUMBER_MARK) == written[i] for i in self.columns)
            if is_same and any(written[i] for i in self.columns):
                return "repeated header"
        if sum(row.get(i) in self.names for i in self.columns) > max(1, len(self.columns) / 2):
            raise self.origin.error(
                "the headers start again here, with other columns or in another order",
                "Save each table as a file of its own",
                line,
            )
        at, first = next(iter(row.items()))
        kind = self.columns[at].kind if at in self.columns else None
        others = {i: self.columns[i] for i in row if i in self.columns and i != at}
        lacking = any(i not in row for i in self.required)
        dates = ("date", "period") if self.origin.extract == "totals" else ("date",)
        dated = any(column.kind in dates for column in others.values())
        if _TOTAL.match(" ".join(words(first[:60]))) and (
            kind in (*FIGURE_KINDS, "code") or (lacking and not dated)
        ):
            return "total"
        if min(self.required) not in row and all(
            i in self.columns and self.columns[i].kind in NUMBER_KINDS for i in row
        ):
            return "footer"  # a total with no label
        prose = bool(re.search(r"[\s:]|^\D*$", first))
        misplaced = kind in FIGURE_KINDS and not re.match(r"\W?\d", first)
        coded = any(is_code(self.columns[i], row[i]) for i in row if i in self.columns)
        if prose and len(row) <= 4 and not coded and (lacking or (misplaced and len(row) <= 2)):
            return "footer"
        return None


def _lines(lines: list[int]) -> str:
    return f"line{'s' * (len(lines) > 1)} {listed([str(line) for line in lines])}"
