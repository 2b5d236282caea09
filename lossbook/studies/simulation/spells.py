"""Claim durations and benefits paid, as tables from which a whole claim (spell) is drawn.

Months count from the event, which falls in the middle of month 0. Amounts are months of benefit.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lossbook.contracts.deferred_period import DAYS_A_MONTH
from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import AGES
from lossbook.core.compiled import inlined
from lossbook.reserving.open_claims import NEGLIGIBLE, ClaimAnnuity
from lossbook.studies.simulation.draws import first_above


class Spells(NamedTuple):
    """The distribution of claim duration and cost. The tables are [row, month].

    Every claim has ended by the last month.
    """

    row: Ints  # [cell, entry age]
    ended: Floats  # share of claims that have ended by the month's end
    accrued: Floats  # paid by then to a claim that is still open
    final: Floats  # total paid to a claim that ends in the month
    expected: Floats  # paid by then on average
    mean_months: Floats  # [row], mean number of month ends spent on claim

    @classmethod
    def of(cls, benefits: Sequence[ClaimAnnuity | None]) -> "Spells":
        """From each cell's benefits, None for a lump sum. Cells alike should share one object."""
        parts = [np.array([[[1.0]], [[0.0]], [[1.0]]])]
        first_row, rows = {id(None): 0}, 1
        row = np.zeros((len(benefits), AGES), np.int64)
        for cell, paying in enumerate(benefits):
            if paying is None:
                continue
            if id(paying) not in first_row:
                parts.append(_tables(paying))
                first_row[id(paying)], rows = rows, rows + parts[-1].shape[1]
            row[cell] = first_row[id(paying)] + paying.curve.rows(np.arange(AGES))
        months = max(part.shape[2] for part in parts)
        ended, accrued, final = np.concatenate(
            [np.pad(p, ((0, 0), (0, 0), (0, months - p.shape[2])), mode="edge") for p in parts],
            axis=1,
        )
        expected = np.cumsum(np.diff(ended, prepend=0) * final, axis=1) + (1 - ended) * accrued
        return cls(row, ended, accrued, final, expected, (1 - ended).sum(axis=1))

    def remaining(self, cell: Ints, age: Ints, month: Ints, last: Ints) -> Floats:
        """Still to be paid by month `last`, to claims that are open at the end of `month`."""
        row, longest = self.row[cell, np.minimum(age, AGES - 1)], self.ended.shape[1] - 1
        month = np.minimum(month, longest)
        to_come = self.expected[row, np.clip(last, month, longest)] - self.expected[row, month]
        open_share = 1 - self.ended[row, month]
        return np.divide(to_come, open_share, out=np.zeros(len(row)), where=open_share > NEGLIGIBLE)


def _tables(benefits: ClaimAnnuity) -> Floats:
    """`ended`, `accrued` and `final`, by the curve's entry ages."""
    terms = benefits.terms
    due = benefits.by_calendar_month(benefits.curve.ages)
    ends = np.minimum(DAYS_A_MONTH // 2 + DAYS_A_MONTH * np.arange(due.shape[1]), terms.last_day)
    accepted = benefits.survivors[:, [terms.deferred_days]]
    lasting = benefits.survivors[:, np.maximum(ends, terms.deferred_days)]
    lasting = np.divide(lasting, accepted, out=np.zeros_like(lasting), where=accepted > 1e-250)
    lasting[:, -1] = 0
    accrued = np.broadcast_to(terms.months_paid(ends), lasting.shape)
    step, ending = np.diff(accrued, prepend=0), -np.diff(lasting, prepend=1)
    # A month's expected payment, less that to claims that outlast the month, goes to those that end
    # in it.
    part = np.divide(due - lasting * step, ending, out=step / 2, where=ending > 1e-12)
    return np.array([1 - lasting, accrued, accrued - step + np.clip(part, 0, step)])


@inlined
def draw_spell(spells: Spells, row: int, last: int, u: float) -> tuple[int, float]:
    """For the uniform draw `u`: the month in which a claim ends, and the total paid.

    Payments stop at month `last`, when the cover ends.
    """
    month = min(first_above(spells.ended[row], u), spells.ended.shape[1] - 1)
    return month, spells.accrued[row, last] if month > last else spells.final[row, month]


@inlined
def expected_by(spells: Spells, row: int, month: int) -> float:
    """The expected total paid to a claim by the end of `month`."""
    return spells.expected[row, min(month, spells.expected.shape[1] - 1)]


@inlined
def still_to_pay(spells: Spells, row: int, month: int, last: int) -> float:
    """`Spells.remaining`, for one claim that is open at the end of `month`."""
    to_come = expected_by(spells, row, last) - spells.expected[row, month]
    return to_come / (1 - spells.ended[row, month])
