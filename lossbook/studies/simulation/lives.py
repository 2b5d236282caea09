"""The simulation's inputs: a shard of lives, and each cover's projected monthly values."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from lossbook.contracts.arrays import Covers, Terms
from lossbook.contracts.schedule import MARGIN
from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import AGES
from lossbook.core.compiled import kernel
from lossbook.core.timescale import MONTH, YEAR, days, month_of, position
from lossbook.projection import cover
from lossbook.projection.cover import age_range, fill_cover
from lossbook.projection.levers import Levers
from lossbook.projection.rates import MonthlyRates, Rates, fill_monthly_rates

#: The rows of `CoverMonths.values`. All but ALIVE are for a cover that is in force as the month
#: opens.
ALIVE, DEATH, LAPSE, SHARE, DUE, OPENING, CLOSING, CLAIM_RATE, BENEFIT, MONTHS_PAID = range(10)


class OpenClaims(NamedTuple):
    """By cover, the claim for a monthly benefit that is open at the close."""

    month: Ints  # whole calendar months since its event; -1 if there is none
    last: Ints  # the month, from the event, in which its cover ends
    entry_age: Ints
    amount: Floats  # the part of its reserve that depends on how long it lasts


class LivesShard(NamedTuple):
    """Covers in order of cell, with all those of a life in the same shard."""

    covers: Covers
    life: Ints
    past_claims: Ints  # of the cover's life
    open: OpenClaims

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "LivesShard":
        """From a frame shaped like the `covers` table.

        It may also have `past_claims`, and the fields of `OpenClaims` prefixed with `open_`.
        """
        facts = frame.sort_values("cell", kind="stable")

        def column(name: str, kind: type, default: float) -> np.ndarray:
            given = facts[name] if name in facts else pd.Series(default, facts.index)
            return np.array(given.to_numpy(kind, na_value=default))

        claims = OpenClaims(
            column("open_month", np.int64, -1),
            column("open_last", np.int64, 0),
            np.clip(column("open_entry_age", np.int64, 0), 0, AGES - 1),
            column("open_amount", np.float64, 0),
        )
        life = np.array(facts["person_id"], np.int64)
        return cls(Covers.from_frame(facts), life, column("past_claims", np.int64, 0), claims)


class CoverMonths(NamedTuple):
    """The projection's rates and amounts for each cover and month. Month 0 follows the close.

    Cover `i` has `length[i]` months from `first[i]`, at `values[:, at[i]:]`.
    """

    first: Ints
    length: Ints
    at: Ints
    age_months: Ints  # as month 0 opens
    values: Floats


@dataclass(frozen=True)
class DeterministicProjection:
    """The terms and rates of the close's projection, whose flows are the simulation's mean."""

    terms: Terms
    rates: Rates
    valuation_date: date
    #: 1 for new business: each cover is issued again a year after its start, even if it has exited.
    years_later: int = 0

    def months(self, covers: Covers) -> CoverMonths:
        origin, shift = month_of(self.valuation_date) + 1, self.years_later * YEAR
        first, count, age = np.empty((3, len(covers.cell)), np.int64)
        _measure(covers, origin, shift, first, count, age)
        if not shift:
            count[np.minimum(covers.exit_date, covers.last_day) <= days(self.valuation_date)] = 0
        values = np.empty((MONTHS_PAID + 1, count.sum()))
        months = CoverMonths(first, count, np.cumsum(count) - count, age, values)

        longest = int((first + count).max(initial=1))
        oldest = int((covers.last_day - covers.birth_date).max(initial=0)) // 30 + 2
        levers = Levers.neutral(len(self.terms.segment))
        tables, work = (
            MonthlyRates.empty(oldest, longest),
            np.empty((cover.SPARE + 1, longest + MARGIN)),
        )
        _fill(covers, self.terms, self.rates, levers, origin, shift, tables, work, months)
        return months


@kernel
def _measure(covers: Covers, origin: int, shift: int, first: Ints, count: Ints, age: Ints) -> None:
    """Fill in each cover's first projected month, its number of months, and the age in months."""
    for i in range(len(covers.cell)):
        start = position(covers.start_date[i]) + shift
        last = max(position(covers.last_day[i] + 1) + shift - 1, start) // MONTH - origin
        first[i] = max(start // MONTH - origin, 0)
        count[i] = max(last - first[i] + 1, 0)
        age[i] = origin + (-position(covers.birth_date[i]) - shift) // MONTH


@kernel
def _fill(
    covers: Covers,
    terms: Terms,
    rates: Rates,
    levers: Levers,
    origin: int,
    shift: int,
    tables: MonthlyRates,
    work: Floats,
    months: CoverMonths,
) -> None:
    cell, select = -1, 0
    for i in range(len(covers.cell)):
        if covers.cell[i] != cell:
            cell = covers.cell[i]
            youngest, oldest = age_range(covers, i, len(covers.cell))
            select = fill_monthly_rates(rates, cell, youngest, oldest, origin, tables)
        if months.length[i] == 0:
            continue
        fill_cover(covers, terms, rates, levers, i, shift, origin, select, tables, work)
        for t in range(months.length[i]):
            to = months.values[:, months.at[i] + t]
            to[ALIVE], to[SHARE] = work[cover.ALIVE, t], work[cover.SHARE, t]
            to[DEATH], to[LAPSE] = work[cover.DEATH, t], work[cover.LAPSE, t]
            to[DUE], to[OPENING] = work[cover.DUE, t], work[cover.UNEARNED, t]
            to[CLOSING], to[CLAIM_RATE] = work[cover.UNEARNED, t + 1], work[cover.CLAIM_RATE, t]
            to[BENEFIT], to[MONTHS_PAID] = work[cover.BENEFIT, t], work[cover.MONTHS_PAID, t]
