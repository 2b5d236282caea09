"""How well predicted loan types agree with known ones."""

from dataclasses import dataclass

import numpy as np

from lossbook.core.arrays import Bools, Ints

TYPES = ("consumer", "mortgage")


@dataclass(frozen=True)
class Confusion:
    counts: Ints  # [actual, predicted], in the order of TYPES

    @classmethod
    def of(cls, is_mortgage: Bools, predicted: Bools) -> "Confusion":
        return cls(np.bincount(2 * is_mortgage + predicted, minlength=4).reshape(2, 2))

    @property
    def accuracy(self) -> float:
        return float(self.counts.trace() / self.counts.sum()) if self.counts.any() else np.nan

    def recall(self, loan_type: str) -> float:
        """The share of the loans of one type that are recognised."""
        row = TYPES.index(loan_type)
        total = self.counts[row].sum()
        return float(self.counts[row, row] / total) if total else np.nan
