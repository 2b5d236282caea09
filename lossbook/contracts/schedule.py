"""One cover's contract month by month: premium due, premium unearned and benefit.

Actuals, the projection and the simulation all take these from here. This module applies the
formulas of `earning`, `loans` and `benefits` to each of a cover's months, and is written for speed.

Times are positions on the 30E/360 scale. The arrays filled start at month number `first`, and need
`MARGIN` spare elements at their end.
"""

from typing import Any, NamedTuple

import numpy as np

from lossbook.contracts.arrays import Covers, Terms
from lossbook.contracts.benefits import instalments_paid
from lossbook.contracts.earning import rule_of_12, unearned_share
from lossbook.contracts.loans import (
    NIL_RATE,
    annuity_balance,
    balance,
    instalment,
    straight_line_balance,
)
from lossbook.core.arrays import Floats
from lossbook.core.codes import AGES
from lossbook.core.compiled import inlined
from lossbook.core.simd import WIDTH, counting, fill, last, leading, load, running_product, store
from lossbook.core.timescale import MONTH, YEAR, position, whole_years

#: A last period this short gets no instalment: an end date typed as the anniversary must not add
#: one.
END_TOLERANCE_DAYS = 3
#: The same for a cover that ends with February, to which the scale adds up to two days.
FEBRUARY_END_TOLERANCE_DAYS = 5
#: Room that a work array needs beyond the months filled.
MARGIN = 32


class Contract(NamedTuple):
    """One cover's premium, benefit and loan. `amount` and the fields after it are the loan's."""

    start: int
    end: int  # the position after the last day
    period: int  # months between instalments; 0 for a single premium
    premium: float
    earning_rule: int
    on_balance: bool
    #: The premium rates from the age at the start on. Empty unless they follow the age.
    tariff: Floats
    benefit: float
    insured_share: float
    amount: float
    rate: float  # monthly
    term: int
    loan_age: int
    in_fine: bool
    deferral: int
    balloon: float
    linear: bool


@inlined
def _int64(number: Any) -> Any:
    """As a 64-bit integer, so that each function is compiled for one type only."""
    return np.int64(number)


@inlined
def contract(covers: Covers, terms: Terms, i: int, shift: int) -> Contract:
    """The contract of cover `i`. For new business, `shift` moves its dates that many days later."""
    cell, period = covers.cell[i], _int64(covers.premium_months[i])
    running = covers.loan_amount[i] > 0 and covers.loan_age_months[i] < covers.loan_term_months[i]
    entry_age = AGES
    if terms.on_age[cell] and period > 0:
        entry_age = min(whole_years(covers.birth_date[i], covers.start_date[i]), AGES - 1)
    return Contract(
        position(covers.start_date[i]) + shift,
        position(covers.last_day[i] + 1) + shift,
        period,
        covers.premium[i],
        12 if period else _int64(terms.earning_rule[cell]),
        terms.on_balance[cell] and period > 0 and running,
        terms.tariff[cell][entry_age:],
        covers.benefit_amount[i],
        covers.insured_share[i],
        covers.loan_amount[i],
        covers.loan_rate[i] / 12,
        _int64(covers.loan_term_months[i]),
        _int64(covers.loan_age_months[i]),
        covers.in_fine[i],
        _int64(covers.deferral_months[i]),
        covers.balloon_amount[i],
        covers.linear[i],
    )


@inlined
def instalment_count(c: Contract) -> int:
    """The number of premium instalments over the whole cover."""
    if c.period == 0:
        return 1
    ends_with_february = c.end % YEAR == 2 * MONTH
    tolerance = FEBRUARY_END_TOLERANCE_DAYS if ends_with_february else END_TOLERANCE_DAYS
    return max(1, -((c.start + tolerance - c.end) // (c.period * MONTH)))


@inlined
def instalment_before(c: Contract, z: int) -> int:
    """The index, from 0, of the last instalment due before position `z`; 0 if there is none."""
    if c.period == 0 or z <= c.start:
        return 0
    return min((z - c.start - 1) // (c.period * MONTH), instalment_count(c) - 1)


@inlined
def instalment_span(c: Contract, j: int, count: int) -> tuple[int, int]:
    """The positions between which instalment `j` of `count` is earned."""
    due = c.start + j * c.period * MONTH
    return due, c.end if j == count - 1 else due + c.period * MONTH


@inlined
def owed(c: Contract, months: int) -> float:
    """The loan's outstanding balance, `months` after the cover's start."""
    paid = c.loan_age + months
    return balance(c.amount, c.rate, c.term, paid, c.in_fine, c.deferral, c.balloon, c.linear)


@inlined
def ageing(c: Contract, months: int) -> float:
    """The premium rate at the age attained on the latest anniversary, over that at the start."""
    return c.tariff[min(months // 12, len(c.tariff) - 1)] / c.tariff[0] if len(c.tariff) else 1.0


@inlined
def share_of_first_premium(c: Contract, j: int) -> float:
    """Instalment `j` over the one at issue."""
    months = j * c.period
    return (owed(c, months) / owed(c, 0) if c.on_balance else 1.0) * ageing(c, months)


@inlined
def written_before(c: Contract, z: int) -> float:
    """The instalments that fell due before position `z`."""
    shares = 0.0
    for j in range(instalment_before(c, z) + 1 if z > c.start else 0):
        shares += share_of_first_premium(c, j)
    return c.premium * shares


@inlined
def unearned_at_exit(c: Contract, x: int) -> float:
    """The unearned premium at position `x`, the day after an exit: what a refund is based on."""
    if x <= c.start:
        return c.premium
    if x >= c.end:
        return 0.0
    j = instalment_before(c, x)
    due, until = instalment_span(c, j, instalment_count(c))
    left = unearned_share(c.earning_rule, (until - x) / MONTH, (until - due) / MONTH)
    return c.premium * share_of_first_premium(c, j) * left


@inlined
def fill_balances(c: Contract, since: int, scale: float, out: Floats, at: int, months: int) -> None:
    """`out[at + i]` is `scale` times the balance `since + i` months after the cover's start."""
    paid = c.loan_age + since
    running = max(0, min(months, c.term - paid))
    interest_only = running if c.in_fine else max(0, min(running, c.deferral - paid))
    fill(out, at, at + interest_only, scale * c.amount)
    if interest_only < running:
        done, term = paid + interest_only - c.deferral, c.term - c.deferral
        amount, balloon = scale * (c.amount - c.balloon), scale * c.balloon
        if c.linear or abs(c.rate) < NIL_RATE:
            for i in range(interest_only, running, WIDTH):
                so_far = counting() + (done + i - interest_only)
                store(out, at + i, balloon + straight_line_balance(amount, so_far, term))
        else:
            # The powers come from a running product, eight months at a time.
            growth = 1 + c.rate
            steps, at_term = running_product(growth), growth**term
            so_far, stride = steps * growth ** (done - 1), last(steps)
            for i in range(interest_only, running, WIDTH):
                store(out, at + i, balloon + annuity_balance(amount, so_far, at_term))
                so_far = so_far * stride
    fill(out, at + running, at + months, 0.0)


@inlined
def fill_premiums(c: Contract, first: int, due: Floats, unearned: Floats, work: Floats) -> None:
    """Fill `due[t]`, the premium due in month `first + t`, and `unearned[t]`, its opening UPR.

    `unearned` is one longer than `due`. `work` is scratch space.
    """
    months, origin = len(due), first * MONTH
    fill(due, 0, months, 0.0)
    fill(unearned, 0, months + 1, 0.0)
    count = instalment_count(c)
    j = instalment_before(c, origin)
    since = j * c.period
    t = c.start // MONTH + since - first
    varies, ahead = c.on_balance or len(c.tariff) > 0, max(1, months - t)
    if c.on_balance:
        fill_balances(c, since, c.premium / owed(c, 0), work, 0, ahead)
    elif varies:
        fill(work, 0, ahead, c.premium)
    for anniversary in range(-(since % 12), ahead if len(c.tariff) else -12, 12):
        factor = ageing(c, since + anniversary)
        for i in range(max(anniversary, 0), min(anniversary + 12, ahead)):
            work[i] *= factor

    while j < count and t < months:
        if c.period == 1 and t >= 0 and j < count - 1:
            # Ordinary monthly instalments all leave the same share unearned.
            run, share = min(count - 1 - j, months - t), rule_of_12(c.start % MONTH / MONTH, 1.0)
            for i in range(0, run, WIDTH):
                if varies:
                    amounts = leading(load(work, j - since + i), run - i)
                else:
                    amounts = leading(c.premium, run - i)
                store(due, t + i, amounts)
                store(unearned, t + i + 1, amounts * share)
            j, t = j + run, t + run
            continue
        amount = work[j * c.period - since] if varies else c.premium
        if t >= 0:
            due[t] = amount
        start, until = instalment_span(c, j, count)
        begin, stop = max(t + 1, 0), min(months, (until - 1) // MONTH - first) + 1
        if begin < stop:
            term, from_origin = (until - start) / MONTH, (until - origin) / MONTH
            for i in range(begin, stop, WIDTH):
                shares = unearned_share(c.earning_rule, from_origin - i - counting(), term)
                store(unearned, i, leading(amount * shares, stop - i))
        j, t = j + 1, t + c.period


@inlined
def benefit_after(c: Contract, is_monthly: bool, months: int) -> float:
    """The loan's benefit for an event `months` whole months after the cover's start."""
    paid = instalments_paid(c.loan_age, months)
    if not is_monthly:
        return c.insured_share * owed(c, paid - c.loan_age)
    return c.insured_share * instalment(
        c.amount, c.rate, c.term, paid, c.in_fine, c.deferral, c.balloon, c.linear
    )


@inlined
def fill_benefits(c: Contract, is_monthly: bool, first: int, out: Floats) -> None:
    """Fill `out[t]`, the benefit for an event in month `first + t`."""
    months = len(out)
    if not np.isnan(c.benefit):
        fill(out, 0, months, c.benefit)
        return
    # Whole months since the start; -1 in a month that the cover starts within.
    elapsed = (first * MONTH - c.start) // MONTH
    starts_mid_month, since = int(elapsed < 0), max(elapsed, 0)
    if starts_mid_month:
        out[0] = benefit_after(c, is_monthly, 0)
    if not is_monthly:
        fill_balances(c, since, c.insured_share, out, starts_mid_month, months - starts_mid_month)
        return
    # The instalment is level during the deferral, then up to the term, and nil after it.
    paid = c.loan_age + since
    deferred = max(0, min(c.deferral, c.term) - paid)
    repaying, repaid = (
        min(months, starts_mid_month + deferred),
        min(months, starts_mid_month + max(0, c.term - paid)),
    )
    if deferred:
        fill(out, starts_mid_month, repaying, benefit_after(c, is_monthly, since))
    level = benefit_after(c, is_monthly, since + deferred)
    fill(out, repaying, repaid, level)
    if c.linear and repaid > repaying + 1:  # it falls by the interest on each repayment
        step = benefit_after(c, is_monthly, since + deferred + 1) - level
        for t in range(repaying, repaid):
            out[t] += step * (t - repaying)
    fill(out, repaid, months, 0.0)
