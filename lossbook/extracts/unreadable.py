"""Explaining a column's unreadable values, where the cause is not in any one row."""

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from lossbook.core.messages import counted
from lossbook.extracts.cells import Cells
from lossbook.extracts.grid import ERROR_PATTERN, MERGED, UNCALCULATED, Mask
from lossbook.extracts.origin import quoted
from lossbook.extracts.values import Values
from lossbook.schema.columns import FIGURE_KINDS

#: Each finding's rule, what the cells hold, and the remedy.
_CAUSES = {
    "uncalculated_formulas": (
        "a formula that was never calculated",
        "Open the workbook in Excel, let it calculate, and save it",
    ),
    "error_cells": (
        "a spreadsheet's error or formula in place of a value",
        "Correct the formulas or, if a blank is meant, map the error to null under {values}",
    ),
    "failed_lookups": (
        "#N/A, which is read as a blank",
        'Correct the lookup or, to confirm, map "#N/A" to null under {values}',
    ),
}
#: The findings that say why values are unreadable. Each starts with its file and quotes its column.
EXPLANATIONS = ("uncalculated_formulas", "error_cells", "words_for_figures")


class Diagnosis:
    """Gathers the causes in one column, a batch at a time, and then reports them."""

    def __init__(self, values: Values) -> None:
        self.values = values
        #: By cause, the first line and the number of cells.
        self.found: dict[str, tuple[int, int]] = {}
        self.has_words = self.has_digits = False

    def add(self, cells: Cells, failed: Mask, lines: NDArray[np.int64]) -> None:
        self._count("failed_lookups", lines[self.values.not_found(cells)])
        if self.values.column.kind in FIGURE_KINDS and not self.has_digits:
            self.has_digits = any(
                pc.any(pc.match_substring_regex(some, r"\d")).as_py()
                for some in (cells.values[:100], cells.values)  # the first few nearly always do
            )
        if not failed.any():
            return
        errors = failed & cells.rows(pc.match_substring_regex(cells.values, f"{ERROR_PATTERN}|^="))
        uncalculated, merged = (
            cells.rows(pc.equal(cells.values, x)) for x in (UNCALCULATED, MERGED)
        )
        self._count("uncalculated_formulas", lines[errors & uncalculated])
        self._count("error_cells", lines[errors & ~uncalculated & ~merged])
        self.has_words |= bool((failed & ~errors).any())

    def report(self) -> None:
        origin, column, header = self.values.origin, self.values.column, quoted(self.values.header)
        values = origin.setting(f"values.{column.name}")
        for rule, (line, count) in self.found.items():
            problem, remedy = _CAUSES[rule]
            if origin.extract == "tables":  # which have no `values`
                remedy = remedy.partition(" or, ")[0]
            origin.note(
                rule,
                f"in the column {header}, {counted(count, 'cell holds', 'cells hold')} {problem}, "
                f"from line {line:,}. {remedy.format(values=values)}",
                count,
            )
        if self.has_words and not self.has_digits and column.kind in set(FIGURE_KINDS) - {"number"}:
            origin.note(
                "words_for_figures",
                f"the column {header} is read as {column.name}, but holds only words and no "
                f"{column.kind}. Set {origin.setting(f'columns.{column.name}')} to the right "
                f"header, or leave it unread with {column.name}: null",
            )

    def _count(self, rule: str, lines: NDArray[np.int64]) -> None:
        if len(lines):
            first, count = self.found.get(rule, (int(lines[0]), 0))
            self.found[rule] = first, count + len(lines)
