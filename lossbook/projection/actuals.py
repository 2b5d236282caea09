"""Actual premiums and exposure, from each cover's start to the valuation date."""

from datetime import date

import numpy as np
import pandas as pd

from lossbook.contracts import arrays
from lossbook.contracts.arrays import Covers, Terms
from lossbook.contracts.earning import earned_premium
from lossbook.contracts.refunds import lapse_refund
from lossbook.contracts.schedule import MARGIN, Contract, contract, fill_premiums, unearned_at_exit
from lossbook.core.arrays import Floats, Ints
from lossbook.core.compiled import inlined, kernel
from lossbook.core.timescale import MONTH, days, first_days, month_of, position
from lossbook.projection.threads import Batches, accumulate, batch_starts


def past_flows(
    covers: Covers,
    terms: Terms,
    valuation_date: date,
    *,
    are_changes: bool = False,
    groups: Ints | None = None,
) -> pd.DataFrame:
    """Premiums, exposure and covers in force by segment and month number.

    With `are_changes` the rows are those of `premium_changes`, which may stop before their cover
    lapses. An early lapse then still reaches back to what they wrote. `groups`, in order, number
    the covers in place of their segments.
    """
    segment = terms.segment[covers.cell] if groups is None else groups
    begin = batch_starts(segment)
    last = month_of(valuation_date)
    first = position(np.minimum.reduceat(covers.start_date, begin)) // MONTH
    origin = int(first.min(initial=last))
    calendar = np.arange(origin, last + 2)
    opening_day = days(first_days(calendar))
    january = calendar - calendar % 12
    day_share = 1 / (days(first_days(january + 12)) - days(first_days(january)))

    def work(batches: Batches, out: Floats) -> None:
        scratch = np.empty((3, len(calendar) + MARGIN))
        _accumulate(
            covers, terms, batches, are_changes, origin, opening_day, day_share, scratch, out
        )

    flows = accumulate(work, segment, begin, first, np.full(len(begin), last))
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
    origin: int,
    opening_day: Ints,
    day_share: Floats,
    scratch: Floats,
    out: Floats,
) -> None:
    """Add each cover's past months to `out`.

    From month number `origin`, `opening_day` is each month's first day, and `day_share` the share
    of its year that one day makes.
    """
    valuation = opening_day[len(opening_day) - 1] - 1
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
            at = batches.offset[batch] + first - batches.first_month[batch]
            final = months - 1

            due, unearned = scratch[0][:months], scratch[1][: months + 1]
            fill_premiums(c, first, due, unearned, scratch[2])
            if exited:
                unearned[months] = 0.0
                if final > 0 and c.start + final * MONTH >= position(exit_day + 1):
                    due[final] = 0.0
            if covers.lapsed[i] and (exited or (are_changes and exit_day <= valuation)):
                refund, clawback = _on_lapse(c, terms, covers.cell[i], start, exit_day, due)
                lapses_at = at + max(position(exit_day) // MONTH - first, 0)
                out[arrays.REFUNDS, lapses_at] += refund
                out[arrays.EARNED, lapses_at] -= refund
                out[arrays.CLAWBACK, lapses_at] += clawback

            written, earned = out[arrays.WRITTEN][at:], out[arrays.EARNED][at:]
            upr, closing = out[arrays.UNEARNED][at:], unearned[1:]
            for t in range(months):
                written[t] += due[t]
                earned[t] += earned_premium(due[t], 0.0, unearned[t], closing[t])
                upr[t] += closing[t]

            opens, closes = opening_day[first - origin :], opening_day[first - origin + 1 :]
            share, policy_share = day_share[first - origin :], covers.policy_share[i]
            in_force, exposure = out[arrays.IN_FORCE][at:], out[arrays.EXPOSURE][at:]
            policy_years = out[arrays.POLICY_YEARS][at:]
            for t in range(months):
                years = max(0, min(closes[t], last_day + 1) - max(opens[t], start)) * share[t]
                exposure[t] += years
                policy_years[t] += years * policy_share
                in_force[t] += 1.0 if last_day >= closes[t] else 0.0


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
