"""The simulation's inputs: a shard of lives, and each cover's projected monthly values."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from lossbook.contracts import endings
from lossbook.contracts.arrays import Covers, Terms
from lossbook.contracts.refunds import lapse_refund, unearned_at_mid_month
from lossbook.contracts.schedule import MARGIN
from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import AGES
from lossbook.core.compiled import inlined, kernel
from lossbook.core.timescale import MONTH, YEAR, days, month_of, position
from lossbook.projection import ending_claims, rows
from lossbook.projection.cover import age_range, fill_cover
from lossbook.projection.levers import Levers
from lossbook.projection.rates import MonthlyRates, Rates, fill_monthly_rates
from lossbook.studies.simulation.draws import ALMOST_ONE

#: The rows of `CoverMonths.values`. All but ALIVE are for a cover that is in force as the month
#: opens.
ALIVE, DEATH, LAPSE, SHARE, DUE, OPENING, CLOSING, CLAIM_RATE, BENEFIT, MONTHS_PAID = range(10)
#: For a lapse in the month: its refund, and the premium whose commission is returned.
REFUND, CLAWBACK = range(10, 12)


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
    #: [row of `Covers.ended_by`, 2, month as in `values`]: the cumulative hazard of that person's
    #: death; and that of the other cover's claim or, if it is paid on death, its claims per death.
    others: Floats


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
        values = np.empty((CLAWBACK + 1, count.sum()))
        others = np.zeros((covers.ended_by.shape[1], 2, count.sum()))
        months = CoverMonths(first, count, np.cumsum(count) - count, age, values, others)

        longest = int((first + count).max(initial=1))
        oldest = int((covers.last_day - covers.birth_date).max(initial=0)) // 30 + 2
        levers = Levers.neutral(len(self.terms.segment))
        tables, work = (
            MonthlyRates.empty(oldest, longest),
            np.empty((rows.ROWS, longest + MARGIN)),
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
        filled = fill_cover(covers, terms, rates, levers, i, shift, origin, select, tables, work)
        for t in range(months.length[i]):
            to = months.values[:, months.at[i] + t]
            to[ALIVE], to[SHARE] = work[rows.ALIVE, t], work[rows.SHARE, t]
            to[DEATH], to[LAPSE] = work[rows.DEATH, t], work[rows.LAPSE, t]
            to[DUE], to[OPENING] = work[rows.DUE, t], work[rows.UNEARNED, t]
            to[CLOSING], to[CLAIM_RATE] = work[rows.UNEARNED, t + 1], work[rows.CLAIM_RATE, t]
            to[BENEFIT], to[MONTHS_PAID] = work[rows.BENEFIT, t], work[rows.MONTHS_PAID, t]
            unearned = unearned_at_mid_month(to[OPENING], to[DUE], to[CLOSING])
            to[REFUND], to[CLAWBACK] = lapse_refund(terms.refund_rate[cell], unearned), 0.0
            if t < filled.early_months:
                to[REFUND] += work[rows.EXTRA_REFUND, t]
                to[CLAWBACK] = work[rows.CLAWBACK, t]
        others = months.others[:, :, months.at[i] : months.at[i] + months.length[i]]
        _fill_others(covers.ended_by[i], terms, rates, shift, origin, filled.first, work, others)


@inlined
def _fill_others(
    ended_by: Ints,
    terms: Terms,
    rates: Rates,
    shift: int,
    origin: int,
    first: int,
    work: Floats,
    out: Floats,
) -> None:
    """Fill in a cover's `CoverMonths.others`. A person's death is on their first row."""
    months, begin = out.shape[2], 0
    while begin < len(ended_by) and ended_by[begin, endings.CELL] != endings.NO_CELL:
        stop, dies = ending_claims.persons_end(ended_by, begin), out[begin, 0]
        for k in range(begin, stop):
            if ending_claims.is_at_risk(ended_by[k], shift, origin):
                ending_claims.fill_other_cover(
                    ended_by[k], terms, rates, shift, first, months, work
                )
                for t in range(months):
                    dies[t] = max(dies[t], work[ending_claims.OTHER_DEATH, t])
                    out[k, 1, t] = work[ending_claims.OTHER_CLAIM, t]
        for k in range(begin, stop):
            if terms.paid_on_death[ended_by[k, endings.CELL]]:
                for t in range(months):
                    out[k, 1, t] /= max(dies[t], 1e-300)
            else:
                _to_cumulative_hazard(out[k, 1])
        _to_cumulative_hazard(dies)
        begin = stop


@inlined
def _to_cumulative_hazard(rates: Floats) -> None:
    total = 0.0
    for t in range(len(rates)):
        total -= np.log1p(-min(rates[t], ALMOST_ONE))
        rates[t] = total
