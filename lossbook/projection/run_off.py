"""The projection kernel: every cover, month by month, to its end.

Each cover is worked out in a few short arrays that stay in the processor's cache, and is added at
once to its segment's totals. No array of covers by months is ever built.
"""

from datetime import date

import numpy as np
import pandas as pd

from lossbook.contracts import arrays
from lossbook.contracts.arrays import Covers, Terms
from lossbook.contracts.earning import earned_premium
from lossbook.contracts.refunds import lapse_refund, unearned_at_mid_month
from lossbook.contracts.schedule import MARGIN
from lossbook.core.arrays import Floats, Ints
from lossbook.core.compiled import inlined, kernel
from lossbook.core.simd import WIDTH, add, aligned_zeros, leading, load
from lossbook.core.timescale import MONTH, YEAR, days, month_of, position
from lossbook.projection.claim_cost import claim_cost
from lossbook.projection.cover import Filled, age_range, fill_cover
from lossbook.projection.decrements import exposure_years, lapses
from lossbook.projection.levers import Levers
from lossbook.projection.rates import MonthlyRates, Rates, fill_monthly_rates
from lossbook.projection.rows import (
    ALIVE,
    BENEFIT,
    CLAIM_RATE,
    CLAWBACK,
    DUE,
    EXTRA_REFUND,
    LAPSE,
    MONTHS_PAID,
    ROWS,
    SHARE,
    UNEARNED,
)
from lossbook.projection.threads import Batches, accumulate, batch_starts


def future_flows(
    covers: Covers,
    terms: Terms,
    rates: Rates,
    levers: Levers,
    valuation_date: date,
    years_later: int = 0,
    *,
    trace: list[Floats] | None = None,
    values: Ints | None = None,
) -> pd.DataFrame:
    """Expected flows by segment and month number.

    With `years_later`, the covers are projected as new business: sold again that many years later,
    even those that have exited. `trace` receives the work arrays, which then hold the last cover's
    calculation. `values` are as for `accumulate`.
    """
    segment = terms.segment[covers.cell]
    begin = batch_starts(segment)
    first, shift = month_of(valuation_date) + 1, years_later * YEAR
    valuation = int(days(valuation_date))
    last = (position(np.maximum.reduceat(covers.last_day, begin)) + shift) // MONTH
    last = np.minimum(last, levers.last_month)
    months = int(last.max(initial=first)) - first + 1
    oldest = int((covers.last_day - covers.birth_date).max(initial=0)) // 30 + 2

    def work(batches: Batches, columns: Ints, out: Floats) -> None:
        scratch, tables = (
            aligned_zeros(ROWS, months + MARGIN),
            MonthlyRates.empty(oldest, months),
        )
        _accumulate(
            covers, terms, rates, levers, batches, valuation, shift, tables, scratch, columns, out
        )
        if trace is not None:
            trace.append(scratch)

    return accumulate(work, segment, begin, np.full(len(begin), first), last, values)


@kernel
def _accumulate(
    covers: Covers,
    terms: Terms,
    rates: Rates,
    levers: Levers,
    batches: Batches,
    valuation: int,
    shift: int,
    tables: MonthlyRates,
    work: Floats,
    columns: Ints,
    out: Floats,
) -> None:
    for batch in range(len(batches.begin)):
        origin, cell, select_years = batches.first_month[batch], -1, 0
        for i in range(batches.begin[batch], batches.stop[batch]):
            if levers.volume[covers.cell[i]] == 0:
                continue
            if covers.cell[i] != cell:
                cell = covers.cell[i]
                youngest, oldest = age_range(covers, i, batches.stop[batch])
                select_years = fill_monthly_rates(rates, cell, youngest, oldest, origin, tables)
            if shift == 0 and min(covers.exit_date[i], covers.last_day[i]) <= valuation:
                continue
            filled = fill_cover(
                covers, terms, rates, levers, i, shift, origin, select_years, tables, work
            )
            if filled.months > 0:
                share, refund_rate = covers.policy_share[i], terms.refund_rate[cell]
                _add_flows(work, filled, share, refund_rate, out, columns[i], filled.first - origin)


@inlined
def _add_flows(
    work: Floats,
    filled: Filled,
    policy_share: float,
    refund_rate: float,
    out: Floats,
    columns: Ints,
    later: int,
) -> None:
    """Add one cover's expected flows to `out`, starting `later` than each of `columns`."""
    months, leaving = filled.months, work[filled.exits]
    for t in range(0, months, WIDTH):
        opening = leading(load(work[ALIVE], t), months - t)
        closing = leading(load(work[ALIVE], t + 1), months - t)
        in_force = leading(closing, filled.months_left - t - 1)
        years = exposure_years(opening, closing, load(work[SHARE], t))

        due, opening_upr, closing_upr = (
            load(work[DUE], t),
            load(work[UNEARNED], t),
            load(work[UNEARNED], t + 1),
        )
        lapsed = lapses(opening, load(leaving, t), load(work[LAPSE], t))
        refunds = lapsed * lapse_refund(
            refund_rate, unearned_at_mid_month(opening_upr, due, closing_upr)
        )
        written, unearned = opening * due, closing * closing_upr
        earned = earned_premium(written, refunds, opening * opening_upr, unearned)

        claims = opening * load(work[CLAIM_RATE], t)
        cost = claim_cost(claims, load(work[BENEFIT], t), load(work[MONTHS_PAID], t))

        for k in range(len(columns)):
            at = columns[k] + later + t
            add(out[arrays.IN_FORCE], at, in_force)
            add(out[arrays.EXPOSURE], at, years)
            add(out[arrays.POLICY_YEARS], at, years * policy_share)
            add(out[arrays.WRITTEN], at, written)
            add(out[arrays.REFUNDS], at, refunds)
            add(out[arrays.EARNED], at, earned)
            add(out[arrays.UNEARNED], at, unearned)
            add(out[arrays.COUNT], at, claims)
            add(out[arrays.CLAIMS], at, cost)

    for t in range(filled.early_months):
        lapsed_early = lapses(work[ALIVE, t], leaving[t], work[LAPSE, t])
        for k in range(len(columns)):
            at = columns[k] + later + t
            out[arrays.REFUNDS, at] += lapsed_early * work[EXTRA_REFUND, t]
            out[arrays.EARNED, at] -= lapsed_early * work[EXTRA_REFUND, t]
            out[arrays.CLAWBACK, at] += lapsed_early * work[CLAWBACK, t]
