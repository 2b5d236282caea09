"""The projection kernel: every cover, month by month, to its end.

A cover's months pass through a few short work arrays that stay in the processor's cache, and are
added at once to its segment's totals: nothing of covers by months is ever held.
"""

from datetime import date

import numpy as np
import pandas as pd

from lossbook.arrays import Floats
from lossbook.compiled import kernel, subroutine
from lossbook.projection import arrays
from lossbook.projection.arrays import Covers, Terms
from lossbook.projection.cover import (
    ALIVE,
    BENEFIT,
    CLAIM_RATE,
    DEATH,
    DUE,
    LAPSE,
    MONTHS_PAID,
    SHARE,
    SPARE,
    UNEARNED,
    age_range,
    fill_cover,
)
from lossbook.projection.levers import Levers
from lossbook.projection.pieces import Pieces, accumulate, cut
from lossbook.projection.rates import Rates, Tables, fill_tables
from lossbook.projection.schedule import MARGIN
from lossbook.timescale import MONTH, YEAR, days, month_of, position


def future_flows(
    covers: Covers,
    terms: Terms,
    rates: Rates,
    levers: Levers,
    valuation_date: date,
    years_later: int = 0,
    *,
    trace: list[Floats] | None = None,
) -> pd.DataFrame:
    """Expected flows by segment and month number.

    With `years_later`, the covers are sold again that many years on, whatever became of them.
    `trace` receives the work arrays, which then hold the last cover's calculation.
    """
    segment = terms.segment[covers.cell]
    begin = cut(segment)
    first, shift = month_of(valuation_date) + 1, years_later * YEAR
    valuation = int(days(valuation_date))
    last = (position(np.maximum.reduceat(covers.last_day, begin)) + shift) // MONTH
    months = int(last.max(initial=first)) - first + 1
    oldest = int((covers.last_day - covers.birth_date).max(initial=0)) // 30 + 2

    def work(pieces: Pieces, out: Floats) -> None:
        scratch, tables = np.empty((SPARE + 1, months + MARGIN)), Tables.empty(oldest, months)
        _accumulate(covers, terms, rates, levers, pieces, valuation, shift, tables, scratch, out)
        if trace is not None:
            trace.append(scratch)

    return accumulate(work, segment, begin, np.full(len(begin), first), last)


@kernel
def _accumulate(
    covers: Covers,
    terms: Terms,
    rates: Rates,
    levers: Levers,
    pieces: Pieces,
    valuation: int,
    shift: int,
    tables: Tables,
    work: Floats,
    out: Floats,
) -> None:
    for piece in range(len(pieces.begin)):
        origin, cell, select = pieces.first_month[piece], -1, 0
        for i in range(pieces.begin[piece], pieces.stop[piece]):
            if covers.cell[i] != cell:
                cell = covers.cell[i]
                youngest, oldest = age_range(covers, i, pieces.stop[piece])
                select = fill_tables(rates, cell, youngest, oldest, origin, tables)
            if shift == 0 and min(covers.exit_date[i], covers.last_day[i]) <= valuation:
                continue
            first, months = fill_cover(
                covers, terms, rates, levers, i, shift, origin, select, tables, work
            )
            if months > 0:
                at = pieces.offset[piece] + first - origin
                _add_exposure(work, months, covers.policy_share[i], out, at)
                _add_premiums(work, months, terms.refund_rate[cell], out, at)
                _add_claims(work, months, levers.claim_cost[cell], out, at)


@subroutine
def _add_exposure(work: Floats, months: int, policy_share: float, out: Floats, at: int) -> None:
    opening, closing, share = work[ALIVE], work[ALIVE][1:], work[SHARE]
    exposure, policy_years = out[arrays.EXPOSURE][at:], out[arrays.POLICY_YEARS][at:]
    for t in range(months):
        years = (opening[t] + closing[t]) * share[t] / 24
        exposure[t] += years
        policy_years[t] += years * policy_share
    in_force = out[arrays.IN_FORCE][at:]
    for t in range(months - 1):
        in_force[t] += closing[t]


@subroutine
def _add_premiums(work: Floats, months: int, refund_rate: float, out: Floats, at: int) -> None:
    opening, closing, death, lapse = work[ALIVE], work[ALIVE][1:], work[DEATH], work[LAPSE]
    due, before, after = work[DUE], work[UNEARNED], work[UNEARNED][1:]
    written, refunds = out[arrays.WRITTEN][at:], out[arrays.REFUNDS][at:]
    earned, unearned = out[arrays.EARNED][at:], out[arrays.UNEARNED][at:]
    for t in range(months):
        lapses = opening[t] * lapse[t] * (1 - 0.5 * death[t])
        # Lapses leave mid-month, with half of the month's premium still to earn.
        refund = lapses * refund_rate * 0.5 * (before[t] + due[t] + after[t])
        billed, held = opening[t] * due[t], closing[t] * after[t]
        earned[t] += billed - refund + opening[t] * before[t] - held
        written[t] += billed
        refunds[t] += refund
        unearned[t] += held


@subroutine
def _add_claims(work: Floats, months: int, cost: float, out: Floats, at: int) -> None:
    alive, rate, benefit, paid = work[ALIVE], work[CLAIM_RATE], work[BENEFIT], work[MONTHS_PAID]
    count, claims = out[arrays.COUNT][at:], out[arrays.CLAIMS][at:]
    for t in range(months):
        number = alive[t] * rate[t]
        claims[t] += number * benefit[t] * paid[t] * cost
        count[t] += number
