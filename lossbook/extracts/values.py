"""Typing one column of one file. It is shown every row, settles its format, then types them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from lossbook.core.errors import LossbookError
from lossbook.extracts.cells import Cells
from lossbook.extracts.format_inference import Evidence, Example
from lossbook.extracts.grid import NUMBER_MARK, Mask, mask
from lossbook.extracts.origin import Origin, quoted
from lossbook.schema.columns import PERSONAL, Column
from lossbook.settings.extracts import FileSettings

#: What databases and statistics packages write for a blank.
BLANKS = ("", "null", "(null)", "\\n", "#n/a", "n/a", "nan", "<na>")
#: Blanks too, except in names and identifiers: NA is Namibia.
SHORT_BLANKS = ("na", "n.a.", "none", "nat", ".", "-", "--", "–", "—")
ARROW_TYPES = {
    "VARCHAR": pa.string(),
    "DATE": pa.date32(),
    "DOUBLE": pa.float64(),
    "INTEGER": pa.int32(),
}


@dataclass(frozen=True)
class Context:
    """What typing a column needs to know about its file."""

    origin: Origin
    settings: FileSettings
    valuation_date: date
    epoch: date | None = None
    #: The book's.
    currency: str = ""


class Values:
    """Blanks, mappings and defaults. A subclass reads one kind of value."""

    expected = ""
    blanks: tuple[str, ...] = BLANKS + SHORT_BLANKS
    #: The formats that the file may be in, what they are a choice of, and the key that chooses.
    options: tuple[str, ...] = ("",)
    choice = key = ""

    def __init__(self, column: Column, header: str, context: Context) -> None:
        self.column, self.header, self.context = column, header, context
        self.origin, self.type = context.origin, ARROW_TYPES[column.sql_type]
        self.prepare()
        self.evidence = Evidence(self.options)
        self.format = self.options[0]
        self.mapping = {
            theirs.strip(): None if ours is None else self._given(ours, "values")
            for theirs, ours in context.settings.values.get(column.name, {}).items()
        }
        default = context.settings.defaults.get(column.name)
        self.default = None if default is None else self._given(default, "defaults")

    def prepare(self) -> None:
        """Take in the settings."""

    def read(self, text: pa.Array, formats: tuple[str, ...]) -> dict[str, pa.Array]:
        """The values under each format: null where unreadable."""
        raise NotImplementedError

    def read_setting(self, text: str) -> Any:
        """A value written in book.yaml, where the file's formats do not apply."""
        return self.read(pa.array([text]), (self.format,))[self.format][0].as_py()

    def notice(self, text: pa.Array) -> None:
        """Look at values that are neither blank nor mapped, before any is typed."""

    def observe(self, cells: Cells, lines: NDArray[np.int64]) -> None:
        text = self._sorted_out(cells.values)[0]
        self.notice(text)

        def first(of_values: Mask) -> Example:
            row = int(of_values[cells.index].argmax())
            return Example(int(lines[row]), cells.values[int(cells.index[row])].as_py())

        if len(self.options) > 1:
            self.evidence.add(self.read(text, self.options), first)

    def settle(self, file: Sequence[Evidence]) -> None:
        choices = self.evidence.choices(file)
        if not choices:
            one, other = sorted(
                (self.evidence.against[x] for x in self.options[:2]), key=lambda e: e.line
            )
            raise self._undecided(
                f"{self.shown(other.text)} and {self.shown(one.text)} on line {one.line:,} "
                f"disagree on {self.choice}",
                "Correct the rows, or set",
                other.line,
            )
        if doubt := self.evidence.doubt(choices):
            raise self._undecided(
                f"{self.shown(doubt.text)} can be read in two ways, and nothing in the file "
                f"settles {self.choice}",
                "Set",
                doubt.line,
            )
        self.format = choices[0]

    def typed(self, cells: Cells) -> tuple[pa.Array, Mask]:
        """Each row's value, and whether it was unreadable."""
        text, mapped, blank = self._sorted_out(cells.values)
        values = self.read(text, (self.format,))[self.format]
        unreadable = mask(text.is_valid()) & mask(values.is_null())
        values = self.finish(values)
        if self.mapping:
            ours = pa.array(self.mapping.values(), self.type).take(mapped)
            values = pc.coalesce(ours, values)
            blank = np.where(mask(mapped.is_valid()), mask(ours.is_null()), blank)
        if self.default is not None:
            values = pc.if_else(blank, pa.scalar(self.default, self.type), values)
        return values.take(cells.index), unreadable[cells.index]

    def finish(self, values: pa.Array) -> pa.Array:
        return values

    def shown(self, text: str) -> str:
        return "a value" if self.column.name in PERSONAL else quoted(text)

    def mapping_keys(self, text: pa.Array) -> pa.Array:
        """What must be equal for a value to be one of the mapping's."""
        return pc.utf8_lower(text)

    def _sorted_out(self, values: pa.Array) -> tuple[pa.Array, pa.Array, Mask]:
        """The values left to read, each value's place in the mapping, and the blanks."""
        blank = mask(pc.is_in(pc.ascii_lower(values), pa.array(self.blanks)))
        mapped = pa.nulls(len(values), pa.int32())
        if self.mapping:
            plain, theirs = pc.utf8_ltrim(values, NUMBER_MARK), pa.array(list(self.mapping))
            alike = pc.index_in(self.mapping_keys(plain), self.mapping_keys(theirs))
            mapped = pc.coalesce(pc.index_in(plain, theirs), alike)
        return pc.if_else(blank | mask(mapped.is_valid()), None, values), mapped, blank

    def _given(self, text: str, key: str) -> Any:
        value = self.read_setting(text.strip())
        if value is None and text.strip():
            raise LossbookError(
                f"book.yaml, {self.origin.section}.{key}.{self.column.name}: {quoted(text)} is "
                f"not {self.expected}.\nCorrect it"
                + (": their value comes first, then ours." if key == "values" else ".")
            )
        return value if text.strip() else None

    def _undecided(self, problem: str, verb: str, line: int) -> LossbookError:
        options = " or ".join(x if len(x) > 1 else f'"{x}"' for x in self.options)
        remedy = f"{verb} {self.origin.setting(self.key)} to {options}"
        return self.origin.error(problem, remedy, line, self.header)
