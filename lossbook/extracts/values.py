"""Typing one column of one file, in two passes: infer its format, then convert its values."""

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
from lossbook.extracts.format_inference import Example, FormatEvidence
from lossbook.extracts.grid import NUMBER_MARK, Mask, mask
from lossbook.extracts.origin import Origin, quoted
from lossbook.schema.columns import PERSONAL, Column
from lossbook.settings.extracts import FileSettings

#: What databases and statistics packages write for a blank.
BLANKS = ("", "null", "(null)", "\\n", "n/a", "nan", "<na>")
#: Blanks too, except in names and identifiers: NA is Namibia.
SHORT_BLANKS = ("na", "n.a.", "none", "nat", ".", "-", "--", "–", "—")
#: A lookup that found nothing, in a CSV file. It is a blank, unless a blank stands for a figure.
_NOT_FOUND = "#n/a"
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
    #: The book's currency.
    currency: str = ""


class Values:
    """The parser of one column. Handles blanks, mapped values and defaults.

    A subclass parses one kind of value. Call `observe` on every batch, then `decide_format`, then
    `typed` on every batch.
    """

    expected = ""
    blanks: tuple[str, ...] = BLANKS + SHORT_BLANKS
    #: The candidate formats. `choice` names what they differ in, for messages, and `key` is the
    #: setting that picks one.
    options: tuple[str, ...] = ("",)
    choice = key = ""

    def __init__(self, column: Column, header: str, context: Context, label: str = "") -> None:
        """`label` is all that the rows of headers say of the column, units included."""
        self.column, self.header, self.context, self.label = column, header, context, label
        self.origin, self.type = context.origin, ARROW_TYPES[column.sql_type]
        self.prepare()
        if column.default is None:
            self.blanks += (_NOT_FOUND,)
        self.evidence = FormatEvidence(self.options)
        self.format = self.options[0]
        self.mapping = {
            theirs.strip(): None if ours is None else self._setting_value(ours, "values")
            for theirs, ours in context.settings.values.get(column.name, {}).items()
        }
        default = context.settings.defaults.get(column.name)
        self.default = None if default is None else self._setting_value(default, "defaults")

    def prepare(self) -> None:
        """Set up a subclass from the settings. `__init__` calls it."""

    def read(self, text: pa.Array, formats: tuple[str, ...]) -> dict[str, pa.Array]:
        """The values under each format: null where unreadable."""
        raise NotImplementedError

    def read_setting(self, text: str) -> Any:
        """A value written in book.yaml, where the file's formats do not apply."""
        return self.read(pa.array([text]), (self.format,))[self.format][0].as_py()

    def inspect(self, text: pa.Array) -> None:
        """A subclass's first-pass hook, for the values that are neither blank nor mapped."""

    def observe(self, cells: Cells, lines: NDArray[np.int64]) -> None:
        """The first pass: gather evidence on the format from one batch."""
        text = self._split_blank_and_mapped(cells.values)[0]
        self.inspect(text)

        def first(of_values: Mask) -> Example:
            row = int(of_values[cells.index].argmax())
            return Example(int(lines[row]), cells.values[int(cells.index[row])].as_py())

        if len(self.options) > 1:
            readings = self.read(text, tuple(self.evidence.possible))
            # A format that is ruled out matters only for a value that another cannot read.
            if any(values.null_count > text.null_count for values in readings.values()):
                readings |= self.read(text, tuple(self.evidence.ruled_out_by))
            self.evidence.add(readings, first)

    def decide_format(self, file: Sequence[FormatEvidence]) -> None:
        """Choose the format, given the evidence of all columns. Raises if none or several fit."""
        choices = self.evidence.choices(file)
        if not choices:
            one, other = sorted(
                (self.evidence.ruled_out_by[x] for x in self.options[:2]), key=lambda e: e.line
            )
            raise self._format_error(
                f"{self.shown(other.text)} and {self.shown(one.text)} on line {one.line:,} "
                f"disagree on {self.choice}",
                "Correct the rows, or set",
                other.line,
            )
        if ambiguity := self.evidence.ambiguity(choices):
            raise self._format_error(
                f"{self.shown(ambiguity.text)} can be read in two ways, and nothing in the file "
                f"settles {self.choice}",
                "Set",
                ambiguity.line,
            )
        self.format = choices[0]

    def typed(self, cells: Cells) -> tuple[pa.Array, Mask]:
        """Each row's value, and whether it was unreadable."""
        text, mapped, blank = self._split_blank_and_mapped(cells.values)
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

    def not_found(self, cells: Cells) -> Mask:
        """The rows in which #N/A is read as a blank, though book.yaml does not say that it is."""
        if _NOT_FOUND not in self.blanks or _NOT_FOUND in map(str.lower, self.mapping):
            return np.zeros(len(cells.index), bool)
        return cells.rows(pc.is_in(cells.values, pa.array([_NOT_FOUND, _NOT_FOUND.upper()])))

    def finish(self, values: pa.Array) -> pa.Array:
        """Blank the values that are readable but mean "none", such as an end date in 9999."""
        return values

    def shown(self, text: str) -> str:
        """A value as a message may quote it: never that of a personal column."""
        return "a value" if self.column.name in PERSONAL else quoted(text)

    def mapping_keys(self, text: pa.Array) -> pa.Array:
        """The normalised form in which values are matched with the mapping's keys."""
        return pc.utf8_lower(text)

    def _split_blank_and_mapped(self, values: pa.Array) -> tuple[pa.Array, pa.Array, Mask]:
        """The values left to parse, each value's index in the mapping, and the mask of blanks."""
        blank = mask(pc.is_in(pc.ascii_lower(values), pa.array(self.blanks)))
        mapped = pa.nulls(len(values), pa.int32())
        if self.mapping:
            plain, theirs = pc.utf8_ltrim(values, NUMBER_MARK), pa.array(list(self.mapping))
            alike = pc.index_in(self.mapping_keys(plain), self.mapping_keys(theirs))
            mapped = pc.coalesce(pc.index_in(plain, theirs), alike)
        return pc.if_else(blank | mask(mapped.is_valid()), None, values), mapped, blank

    def _setting_value(self, text: str, key: str) -> Any:
        value = self.read_setting(text.strip())
        if value is None and text.strip():
            raise LossbookError(
                f"book.yaml, {self.origin.section}.{key}.{self.column.name}: {quoted(text)} is "
                f"not {self.expected}.\nCorrect it"
                + (": their value comes first, then ours." if key == "values" else ".")
            )
        return value if text.strip() else None

    def _format_error(self, problem: str, verb: str, line: int) -> LossbookError:
        options = " or ".join(x if len(x) > 1 else f'"{x}"' for x in self.options)
        remedy = f"{verb} {self.origin.setting(self.key)} to {options}"
        return self.origin.error(problem, remedy, line, self.header)
