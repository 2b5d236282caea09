"""The increasing-risk reserve of the covers in force: max(0, PV benefits - PV pure premiums).

A cover's pure premium is the share of its premium that would have paid for its benefits, on
today's basis, when it was sold. So each cover is projected again from its start.
"""

from collections.abc import Mapping
from datetime import date

import numpy as np

from lossbook.contracts import endings
from lossbook.contracts.arrays import Covers, Terms
from lossbook.contracts.refunds import lapse_refund, unearned_at_mid_month
from lossbook.contracts.schedule import MARGIN
from lossbook.core.arrays import Floats
from lossbook.core.compiled import inlined, kernel
from lossbook.core.discounting import discount_factors
from lossbook.core.simd import WIDTH, aligned_zeros, counting, leading, load, store
from lossbook.core.timescale import ALWAYS, MONTH, days, month_of, position
from lossbook.projection import rows
from lossbook.projection.claim_cost import claim_cost
from lossbook.projection.cover import age_range, fill_cover
from lossbook.projection.decrements import lapses
from lossbook.projection.levers import Levers
from lossbook.projection.rates import MonthlyRates, Rates, fill_monthly_rates
from lossbook.projection.threads import BATCH_COVERS, in_threads, slices

#: Scratch rows: a cover's expected claims, its premiums net of refunds, and a sum's lanes.
_CLAIMS, _PREMIUMS, _LANES = range(rows.SPARE, rows.SPARE + 3)


def increasing_risk_reserves(
    covers: Covers,
    terms: Terms,
    rates: Rates,
    discount: float | Mapping[float, float],
    valuation_date: date,
) -> Floats:
    """By cover in force. Premium that is still unearned counts as future premium."""
    reserves = np.zeros(len(covers.cell))
    if len(reserves):
        after = month_of(valuation_date) + 1
        origin = min(int(position(covers.start_date.min())) // MONTH, after)
        months = max(int(position(covers.last_day.max())) // MONTH, after) - origin + 1
        oldest = int((covers.last_day - covers.birth_date).max()) // 30 + 2
        factors = discount_factors(discount, (np.arange(months + WIDTH) + 0.5) / 12)
        levers = Levers.neutral(len(terms.segment))
        has_left = covers.ended_by[..., endings.EXIT_DATE] <= days(valuation_date)
        covers = covers._replace(ended_by=covers.ended_by.copy())
        covers.ended_by[has_left, endings.EXIT_DATE] = days(ALWAYS)  # from the start too

        def reserve(batch: slice) -> None:
            work = aligned_zeros(rows.ROWS, months + MARGIN)
            own, tables, out = (
                covers.take(batch),
                MonthlyRates.empty(oldest, months),
                reserves[batch],
            )
            _reserve(own, terms, rates, levers, origin, after, factors, tables, work, out)

        in_threads(reserve, slices(len(reserves), BATCH_COVERS))
    return reserves


@kernel
def _reserve(
    covers: Covers,
    terms: Terms,
    rates: Rates,
    levers: Levers,
    origin: int,
    after: int,
    discount: Floats,
    tables: MonthlyRates,
    work: Floats,
    reserves: Floats,
) -> None:
    cell, select_years = -1, 0
    for i in range(len(reserves)):
        if covers.cell[i] != cell:
            cell = covers.cell[i]
            youngest, oldest = age_range(covers, i, len(reserves))
            select_years = fill_monthly_rates(rates, cell, youngest, oldest, origin, tables)
        first, months, _, early, exits = fill_cover(
            covers, terms, rates, levers, i, 0, origin, select_years, tables, work
        )
        elapsed = after - first
        if not 0 < elapsed < months or work[rows.ALIVE, elapsed] <= 0:
            continue
        claims, premiums, leaving = work[_CLAIMS], work[_PREMIUMS], work[exits]
        for t in range(0, months, WIDTH):
            alive, due = load(work[rows.ALIVE], t), load(work[rows.DUE], t)
            count, benefit = alive * load(work[rows.CLAIM_RATE], t), load(work[rows.BENEFIT], t)
            store(claims, t, claim_cost(count, benefit, load(work[rows.MONTHS_PAID], t)))
            unearned = unearned_at_mid_month(
                load(work[rows.UNEARNED], t), due, load(work[rows.UNEARNED], t + 1)
            )
            lapsed = lapses(alive, load(leaving, t), load(work[rows.LAPSE], t))
            refund = lapse_refund(terms.refund_rate[cell], unearned)
            store(premiums, t, alive * due - lapsed * refund)
        for t in range(early):
            lapsed_early = lapses(work[rows.ALIVE, t], leaving[t], work[rows.LAPSE, t])
            premiums[t] -= lapsed_early * work[rows.EXTRA_REFUND, t]
        claims_at_issue = _present_value(claims, 0, months, discount, work)
        premiums_at_issue = _present_value(premiums, 0, months, discount, work)
        claims_to_come = _present_value(claims, elapsed, months, discount, work)
        premiums_to_come = _present_value(premiums, elapsed, months, discount, work)
        pure_share = claims_at_issue / premiums_at_issue if premiums_at_issue > 0 else 0.0
        shortfall = (claims_to_come - pure_share * premiums_to_come) / work[rows.ALIVE, elapsed]
        reserves[i] = max(0.0, shortfall - pure_share * work[rows.UNEARNED, elapsed])


@inlined
def _present_value(flows: Floats, begin: int, stop: int, discount: Floats, work: Floats) -> float:
    """The value of `flows[begin:stop]` as month `begin` opens."""
    lanes = counting() * 0.0
    for t in range(begin, stop, WIDTH):
        lanes = lanes + leading(load(flows, t), stop - t) * load(discount, t - begin)
    store(work[_LANES], 0, lanes)
    return work[_LANES][:WIDTH].sum()
