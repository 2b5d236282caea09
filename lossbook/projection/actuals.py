"""Actual premiums and exposure, from each cover's start to the valuation date."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from lossbook.contracts import arrays
from lossbook.contracts.arrays import Covers, Terms
from lossbook.contracts.earning import earned_premium
from lossbook.contracts.refunds import lapse_refund
from lossbook.contracts.schedule import MARGIN, Contract, contract, fill_premiums, unearned_at_exit
from lossbook.core.arrays import Floats, Ints
from lossbook.core.compiled import inlined, kernel
from lossbook.core.simd import WIDTH, add, aligned_zeros, copy, leading, load
from lossbook.core.timescale import MONTH, days, first_days, month_of, position
from lossbook.projection.threads import Batches, accumulate, batch_starts


class _Calendar(NamedTuple):
    """The months from number `origin` to the valuation day's, and a vector's width more."""

    origin: int
    valuation: int
    opening_day: Ints
    day_share: Floats  # the share of its year that one of the month's days makes
    month_share: Floats  # and that all of them make

    @classmethod
    def of(cls, origin: int, last: int) -> "_Calendar":
        months = np.arange(origin, last + 1 + WIDTH)
        opens, closes = days(first_days(months)), days(first_days(months + 1))
        january = months - months % 12
        share = 1 / (days(first_days(january + 12)) - days(first_days(january)))
        return cls(origin, int(closes[last - origin]) - 1, opens, share, (closes - opens) * share)


def past_flows(
    covers: Covers,
    terms: Terms,
    valuation_date: date,
    *,
    are_changes: bool = False,
    values: Ints | None = None,
) -> pd.DataFrame:
    """Premiums, exposure and covers in force by segment and month number.

    With `are_changes` the rows are those of `premium_changes`, which may stop before their cover
    lapses. An early lapse then still reaches back to what they wrote. `values` are as for
    `accumulate`.
    """
    segment = terms.segment[covers.cell]
    begin = batch_starts(segment)
    last = month_of(valuation_date)
    first = position(np.minimum.reduceat(covers.start_date, begin)) // MONTH
    origin = int(first.min(initial=last))
    calendar = _Calendar.of(origin, last)

    def work(batches: Batches, columns: Ints, out: Floats) -> None:
        scratch = aligned_zeros(3, last - origin + 2 + MARGIN)
        _accumulate(covers, terms, batches, are_changes, calendar, scratch, columns, out)

    flows = accumulate(work, segment, begin, first, np.full(len(begin), last), values)
    return flows.drop(columns=["claim_count", "claims_incurred"])


def premiums_only(flows: pd.DataFrame) -> pd.DataFrame:
    """What counts of the flows of `premium_changes`."""
    others = ["covers_in_force", "exposure_years", "policy_years", "claim_count", "claims_incurred"]
    return flows.drop(columns=others, errors="ignore")


@kernel
def _accumulate(
    covers: Covers,
    terms: Terms,
    batches: Batches,
    are_changes: bool,
    calendar: _Calendar,
    scratch: Floats,
    columns: Ints,
    out: Floats,
) -> None:
    """Add each cover's past months to `out`."""
    valuation = calendar.valuation
    for batch in range(len(batches.begin)):
        for i in range(batches.begin[batch], batches.stop[batch]):
            start, exit_day = covers.start_date[i], covers.exit_date[i]
            if start > valuation:
                continue
            c = contract(covers, terms, i, 0)
            exited = exit_day <= valuation and exit_day < covers.last_day[i]
            last_day = exit_day if exited else covers.last_day[i]
            first = c.start // MONTH
            months = position(max(start, min(last_day, valuation))) // MONTH - first + 1
            later, final = first - batches.first_month[batch], months - 1

            due, unearned = scratch[0][:months], scratch[1][: months + 1]
            fill_premiums(c, first, due, unearned, scratch[2])
            if exited:
                unearned[months] = 0.0
                if final > 0 and c.start + final * MONTH >= position(exit_day + 1):
                    due[final] = 0.0
            if covers.lapsed[i] and (exited or (are_changes and exit_day <= valuation)):
                refund, clawback = _on_lapse(c, terms, covers.cell[i], start, exit_day, due)
                lapses_in = later + max(position(exit_day) // MONTH - first, 0)
                for k in range(columns.shape[1]):
                    out[arrays.REFUNDS, columns[i, k] + lapses_in] += refund
                    out[arrays.EARNED, columns[i, k] + lapses_in] -= refund
                    out[arrays.CLAWBACK, columns[i, k] + lapses_in] += clawback

            covered, month = scratch[2], first - calendar.origin
            opens, day_share = calendar.opening_day[month:], calendar.day_share[month:]
            copy(calendar.month_share, month, covered, 0, months)
            for t in (0, final):
                days_covered = min(opens[t + 1], last_day + 1) - max(opens[t], start)
                covered[t] = max(0, days_covered) * day_share[t]
            month_ends = months if last_day >= opens[months] else final

            for t in range(0, months, WIDTH):
                written = leading(load(due, t), months - t)
                opening = leading(load(unearned, t), months - t)
                closing = leading(load(unearned, t + 1), months - t)
                earned = earned_premium(written, 0.0, opening, closing)
                years = leading(load(covered, t), months - t)
                policy_years = years * covers.policy_share[i]
                for k in range(columns.shape[1]):
                    at = columns[i, k] + later + t
                    add(out[arrays.WRITTEN], at, written)
                    add(out[arrays.EARNED], at, earned)
                    add(out[arrays.UNEARNED], at, closing)
                    add(out[arrays.EXPOSURE], at, years)
                    add(out[arrays.POLICY_YEARS], at, policy_years)
                    add(out[arrays.IN_FORCE], at, leading(1.0, month_ends - t))


@inlined
def _on_lapse(
    c: Contract, terms: Terms, cell: int, start: int, exit_day: int, due: Floats
) -> tuple[float, float]:
    """The refund, and the premium whose commission is clawed back. `due` is all that was due."""
    x = position(exit_day + 1)
    refund = lapse_refund(terms.refund_rate[cell], unearned_at_exit(c, x))
    cooling_off, clawback = terms.cooling_off_days[cell], terms.clawback_months[cell]
    if cooling_off and exit_day - start <= cooling_off:
        return due.sum(), 0.0
    if clawback and position(exit_day) < c.start + clawback * MONTH:
        return refund, due.sum() - refund
    return refund, 0.0
