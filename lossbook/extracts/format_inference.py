"""Inferring a column's decimal mark or date order from all the values of the file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
import pyarrow.compute as pc
from pyarrow import Array

from lossbook.extracts.grid import Mask, mask


@dataclass(frozen=True)
class Example:
    line: int
    text: str


@dataclass
class FormatEvidence:
    """Which of the formats in `options` a column's values rule out, and which they leave open."""

    options: Sequence[str]
    #: By format, the first value that it cannot read, though another format can.
    ruled_out_by: dict[str, Example] = field(default_factory=dict)
    #: By pair of formats, the first value that they read differently.
    ambiguities: dict[tuple[str, str], Example] = field(default_factory=dict)

    def add(self, readings: Mapping[str, Array], first: Callable[[Mask], Example]) -> None:
        """`readings` are a batch's values under, at least, each format that is still possible."""
        valid = {option: mask(values.is_valid()) for option, values in readings.items()}
        readable = np.logical_or.reduce(list(valid.values()))
        for option in self.possible:
            if (failed := readable & ~valid[option]).any():
                self.ruled_out_by[option] = first(failed)
        for a, b in combinations(self.possible, 2):
            differ = mask(pc.not_equal(readings[a], readings[b]))
            if (a, b) not in self.ambiguities and differ.any():
                self.ambiguities[a, b] = first(differ)

    @property
    def possible(self) -> list[str]:
        return [option for option in self.options if option not in self.ruled_out_by]

    def choices(self, file: Sequence["FormatEvidence"]) -> list[str]:
        """This column's possible formats, narrowed by the other columns if those all agree."""
        alike = [other for other in file if other.options == self.options]
        shared = [x for x in self.possible if all(x in other.possible for other in alike)]
        return shared or self.possible

    def ambiguity(self, choices: Sequence[str]) -> Example | None:
        """A value that two of `choices` read differently, or None if the choice does not matter."""
        return next(
            (self.ambiguities[p] for p in combinations(choices, 2) if p in self.ambiguities), None
        )
