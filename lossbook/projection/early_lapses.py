"""Projected lapses within a cover's cooling-off period, or within its clawback period."""

from lossbook.contracts.arrays import Terms
from lossbook.contracts.refunds import lapse_refund, share_of_month_before, unearned_at_mid_month
from lossbook.contracts.schedule import Contract, written_before
from lossbook.core.arrays import Floats
from lossbook.core.compiled import inlined
from lossbook.core.timescale import MONTH
from lossbook.projection.rows import CLAWBACK, DUE, EXTRA_REFUND, UNEARNED


@inlined
def fill_early_lapses(
    c: Contract, terms: Terms, cell: int, first: int, months: int, work: Floats
) -> int:
    """Fill EXTRA_REFUND and CLAWBACK for the months that either period reaches, and count them."""
    cooling_off = c.start + terms.cooling_off_days[cell]
    clawback = c.start + terms.clawback_months[cell] * MONTH
    until = max(cooling_off, clawback)
    if until <= max(c.start, first * MONTH):
        return 0
    early = min(months, (until - 1) // MONTH - first + 1)
    written = written_before(c, first * MONTH)
    for t in range(early):
        opens, closes = max((first + t) * MONTH, c.start), min((first + t + 1) * MONTH, c.end)
        written += work[DUE, t]
        unearned = unearned_at_mid_month(work[UNEARNED, t], work[DUE, t], work[UNEARNED, t + 1])
        kept = written - lapse_refund(terms.refund_rate[cell], unearned)
        cancelled = share_of_month_before(cooling_off, opens, closes)
        work[EXTRA_REFUND, t] = cancelled * kept
        work[CLAWBACK, t] = (
            max(share_of_month_before(clawback, opens, closes) - cancelled, 0) * kept
        )
    return early
