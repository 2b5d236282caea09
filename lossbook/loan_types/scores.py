"""How well predicted loan types agree with known ones."""

from dataclasses import dataclass

import numpy as np

from lossbook.core.arrays import Bools, Ints

TYPES = ("consumer", "mortgage")


@dataclass(frozen=True)
class Confusion:
    """A confusion matrix: `counts[actual, predicted]`, with consumer loans first, then mortgages.

    >>> actual, predicted = np.array([True, True, False, False]), np.array([True] + [False] * 3)
    >>> scores = Confusion.of(actual, predicted)
    >>> scores.accuracy, scores.recall("mortgage"), scores.recall("consumer")
    (0.75, 0.5, 1.0)
    """

    counts: Ints  # [actual, predicted], in the order of TYPES

    @classmethod
    def of(cls, is_mortgage: Bools, predicted: Bools) -> "Confusion":
        """Count the loans by known type and predicted type. True means a mortgage in both."""
        return cls(np.bincount(2 * is_mortgage + predicted, minlength=4).reshape(2, 2))

    @property
    def accuracy(self) -> float:
        """The share of loans that are classified correctly. NaN if there are none."""
        return float(self.counts.trace() / self.counts.sum()) if self.counts.any() else np.nan

    def recall(self, loan_type: str) -> float:
        """The share of "consumer" or "mortgage" loans classified correctly. NaN if none."""
        row = TYPES.index(loan_type)
        total = self.counts[row].sum()
        return float(self.counts[row, row] / total) if total else np.nan
