"""Deciding a format on the whole file: which readings its values rule out, and which matter."""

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
class Evidence:
    """What one column shows about the formats in `options`."""

    options: Sequence[str]
    #: The first value that an option cannot read, though another can.
    against: dict[str, Example] = field(default_factory=dict)
    #: The first value that two options read differently.
    doubts: dict[tuple[str, str], Example] = field(default_factory=dict)

    def add(self, readings: Mapping[str, Array], first: Callable[[Mask], Example]) -> None:
        valid = {option: mask(values.is_valid()) for option, values in readings.items()}
        readable = np.logical_or.reduce(list(valid.values()))
        for option in self.options:
            if option not in self.against and (failed := readable & ~valid[option]).any():
                self.against[option] = first(failed)
        for a, b in combinations(self.options, 2):
            differ = mask(pc.not_equal(readings[a], readings[b]))
            if (a, b) not in self.doubts and differ.any():
                self.doubts[a, b] = first(differ)

    @property
    def possible(self) -> list[str]:
        return [option for option in self.options if option not in self.against]

    def choices(self, file: Sequence["Evidence"]) -> list[str]:
        """This column's possible formats, narrowed by the other columns if those all agree."""
        alike = [other for other in file if other.options == self.options]
        shared = [x for x in self.possible if all(x in other.possible for other in alike)]
        return shared or self.possible

    def doubt(self, choices: Sequence[str]) -> Example | None:
        return next((self.doubts[p] for p in combinations(choices, 2) if p in self.doubts), None)
