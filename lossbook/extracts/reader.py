"""Reading a text file, a workbook or a Parquet file into batches of typed rows.

A file is read once and spooled as text, so that its formats are inferred from every row before any
row is typed, with only a batch in memory at a time.
"""

import gzip
import pickle
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from tempfile import SpooledTemporaryFile

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lossbook.extracts import limits
from lossbook.extracts.archives import zipped_files
from lossbook.extracts.delimited import open_delimited
from lossbook.extracts.grid import NUMBER_MARK, Grid, HeaderScore
from lossbook.extracts.labels import CodeValues, IdentifierValues, TextValues
from lossbook.extracts.origin import Origin, quoted
from lossbook.extracts.parquet import open_parquet
from lossbook.extracts.prefetch import prefetched
from lossbook.extracts.rows import RowFilter, Rows
from lossbook.extracts.typed_columns import DateValues, NumberValues, PeriodValues
from lossbook.extracts.units import amount_scale, currencies_named
from lossbook.extracts.unreadable import Diagnosis
from lossbook.extracts.values import Context, Values
from lossbook.extracts.workbooks.sheets import SIGNATURES, open_workbook
from lossbook.schema.columns import Column
from lossbook.settings.extracts import Formats

_SPOOL_BYTES = 256 * 2**20
_VALUES: dict[str, type[Values]] = {
    "identifier": IdentifierValues,
    "text": TextValues,
    "code": CodeValues,
    "date": DateValues,
    "period": PeriodValues,
}


@dataclass
class TypedRows:
    #: `line`, then every column asked for.
    table: pa.Table
    #: line, column_name, header, value and expected, for each value that could not be typed.
    unreadable: list[pa.Table]


@contextmanager
def readable(origin: Origin) -> Iterator[None]:
    """Turn the error from a damaged or locked file into a `LossbookError` that names it."""
    try:
        yield
    except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile, pa.ArrowException) as error:
        raise origin.error("the file is damaged or incomplete", "Ask for it again") from error
    except OSError as error:
        raise origin.error(
            f"the file cannot be read ({error.strerror or 'it is damaged'})",
            "Check the path, and close any program that has it open",
        ) from error


def open_grids(origin: Origin, formats: Formats, score: HeaderScore) -> list[Grid]:
    """Open a file in the format that its first bytes show, whatever its name.

    There is one grid, or one for each sheet to stack, or none if the file is empty.
    """
    if origin.member is None and len(members := zipped_files(origin.path) or {}) == 1:
        origin = replace(origin, member=members.popitem()[1])
    with origin.open() as file:
        start = file.read(4)
    if start == b"PAR1":
        return [open_parquet(origin)]
    if start in SIGNATURES:
        grids = open_workbook(origin, formats, score)
    else:
        grids = [grid] if (grid := open_delimited(origin, formats, score)) else []
    if not grids and formats.header_line:
        raise origin.error(
            "there are no headers here",
            f"Correct {origin.setting('header_line')}",
            formats.header_line,
        )
    return grids


class Reader:
    """Reads `columns` from a grid. One that is not in `positions` takes its default, or null."""

    def __init__(
        self, grid: Grid, columns: Sequence[Column], positions: dict[str, int], context: Context
    ) -> None:
        self.grid, self.positions, self.origin = grid, positions, context.origin
        headers = {name: grid.header.cells[i] for name, i in positions.items()}
        labels = {name: grid.header.labels[i] for name, i in positions.items()}
        self.values = {
            c.name: _VALUES.get(c.kind, NumberValues)(
                c, headers.get(c.name, ""), context, labels.get(c.name, "")
            )
            for c in columns
        }
        self.diagnoses = {name: Diagnosis(self.values[name]) for name in positions}
        present = {positions[c.name]: c for c in columns if c.name in positions}
        self.row_filter = RowFilter(self.origin, grid.header, present)
        self.sums = {c.name: 0.0 for c in present.values() if c.kind == "amount"}

    def batches(self) -> Iterator[TypedRows]:
        with SpooledTemporaryFile(_SPOOL_BYTES) as spool:
            count = 0
            for batch in prefetched(self.grid.batches(set(self.positions.values()))):
                if batch.lines.max(initial=0) > limits.ROWS:
                    problem = f"it has more than {limits.ROWS:,} rows, the limit"
                    raise self.origin.error(problem, "Split it")
                rows = self.row_filter.filter_batch(batch)
                data = rows.only(~rows.maybe_footer)
                for name, position in self.positions.items():
                    self.values[name].observe(data.cells[position], data.lines)
                pickle.dump(rows, spool, pickle.HIGHEST_PROTOCOL)
                count += 1
            evidence = [self.values[name].evidence for name in self.positions]
            for name in self.positions:
                self.values[name].decide_format(evidence)
            spool.seek(0)
            for _ in range(count):
                yield self._typed(self.row_filter.without_footers(pickle.load(spool)))
        self.row_filter.report()
        for diagnosis in self.diagnoses.values():
            diagnosis.report()
        self._check_remarks()
        self._check_total()

    def _check_remarks(self) -> None:
        """Raise if a title or a footer speaks of thousands: it does not say of which columns."""
        labels = {self.values[name].header: self.values[name].label for name in self.sums}
        bare = [
            header for header, x in labels.items() if not (amount_scale(x) or currencies_named(x))
        ]
        for line, cells in self.row_filter.remarks.items() if bare else ():
            if power := next(filter(None, map(amount_scale, cells)), 0):
                unit = {3: "thousands", 6: "millions", -2: "cents"}[power]
                raise self.origin.error(
                    f"this line gives amounts in {unit}, but the column {quoted(bare[0])} has no "
                    "unit of its own",
                    "Put each amount's unit, such as kEUR or EUR, in its header or in a row below "
                    "the headers",
                    line,
                )

    def _check_total(self) -> None:
        """Warn if amounts do not add up to the file's total row, the only sign of lost rows."""
        lines = self.row_filter.skipped["total"]
        if not lines or lines[-1] < self.row_filter.last_data_line:
            return
        if len(lines) > 1 and lines[-2] < self.row_filter.last_data_line:
            return  # the last of several subtotals
        for name, added in self.sums.items():
            values = self.values[name]
            text = pa.array([self.row_filter.total.get(self.positions[name])], pa.string())
            stated = values.read(text, (values.format,))[values.format][0].as_py()
            if stated is not None and abs(stated - added) > max(1, 1e-6 * abs(stated)):
                self.origin.note(
                    "total_differs",
                    f"the column {quoted(values.header)} adds up to {added:,.2f}, but its total on "
                    f"line {lines[-1]:,} is {stated:,.2f}. Check that no row is missing",
                )

    def _typed(self, rows: Rows) -> TypedRows:
        arrays, unreadable = [pa.array(rows.lines)], []
        for name, values in self.values.items():
            if name not in self.positions:
                arrays.append(pa.repeat(pa.scalar(values.default, values.type), len(rows.lines)))
                continue
            cells = rows.cells[self.positions[name]]
            typed, failed = values.typed(cells)
            arrays.append(typed)
            self.diagnoses[name].add(cells, failed, rows.lines)
            if name in self.sums:
                self.sums[name] += pc.sum(typed, min_count=0).as_py()
            if count := int(np.count_nonzero(failed)):
                found = {
                    "line": rows.lines[failed],
                    "column_name": pa.repeat(name, count),
                    "header": pa.repeat(values.header, count),
                    "value": pc.utf8_ltrim(cells.values.take(cells.index[failed]), NUMBER_MARK),
                    "expected": pa.repeat(values.expected, count),
                }
                unreadable.append(pa.table(found))
        return TypedRows(pa.table(arrays, ["line", *self.values]), unreadable)
