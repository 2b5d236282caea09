"""The vector kernels against the plain formulas that the manual links to, run as plain Python."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lossbook.contracts.benefits import benefit, instalments_paid
from lossbook.contracts.earning import earned_premium, unearned_share
from lossbook.contracts.loans import balance
from lossbook.contracts.refunds import lapse_refund, unearned_at_mid_month
from lossbook.projection.actuals import past_flows
from lossbook.projection.claim_cost import claim_cost, claim_count
from lossbook.projection.decrements import deaths, exposure_years, lapses, rate_over, survivors
from lossbook.projection.rates import Rates, part_of_month
from lossbook.projection.trace import traced_flows
from tests.projection.awkward import (
    BY_AGE,
    LAPSE,
    SELECTION,
    VALUATION,
    arrays,
    awkward_covers,
    basis,
)
from tests.projection.literal import DAY, Premiums, ageing, pos

pytestmark = pytest.mark.quick


def close_to(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-9)


def loan(c, whole_months):
    paid = int(instalments_paid(c["loan_age_months"], whole_months))
    rate, term = c["loan_rate"] / 12, c["loan_term_months"]
    return (
        c["loan_amount"],
        rate,
        term,
        paid,
        c["in_fine"],
        c["deferral_months"],
        c["balloon_amount"],
        c["linear"],
    )


def instalments(c):
    """(due, covered until, amount). Only the dates come from the tests' own `Premiums`."""
    period, at_start = c["premium_months"], balance(*loan(c, 0))
    on_balance = period and at_start and c["premium_basis"] != "level"
    for j, (due, until, _) in enumerate(Premiums(c).instalments):
        yield (
            due,
            until,
            c["premium"]
            * (balance(*loan(c, j * period)) / at_start if on_balance else 1)
            * ageing(c, j * period),
        )


def unearned(c, time):
    rule = 12 if c["premium_months"] else c["earning_rule"]
    return sum(
        amount * unearned_share(rule, float(until - time), float(until - due))
        for due, until, amount in instalments(c)
        if due < time < until
    )


@given(awkward_covers())
def test_actual_premiums_are_earned_and_refunded_by_the_formulas(c):
    c = c | {"cooling_off_days": 0}
    leaves = c["exit_date"] if c["exit_date"] and c["exit_date"] <= VALUATION else None
    opening = 0
    for row in past_flows(*arrays([c]), VALUATION).itertuples():
        closing, refund = unearned(c, row.month + 1), 0
        if leaves and int(pos(leaves)) == row.month:
            closing, time = 0, pos(leaves + DAY)
            left = c["premium"] if time == pos(c["start_date"]) else unearned(c, time)
            refund = lapse_refund(c["refund_rate"], left) if c["exit_reason"] == "lapse" else 0
        earned = earned_premium(row.written_premium, refund, opening, closing)
        assert (row.unearned_premium, row.refunds, row.earned_premium) == close_to(
            (closing, refund, earned)
        )
        opening = closing


@given(awkward_covers())
def test_each_projected_month_follows_from_the_formulas(c):
    c = c | {
        "exit_date": None,
        "cooling_off_days": 0,
        "claim_ends": "nothing",
        "last_day": c["last_day"].replace(day=28, year=c["last_day"].year + 3),
    }
    start, end = pos(c["start_date"]), pos(c["last_day"] + DAY)
    monthly, in_force = c["cover"] == "disability", 1.0
    months = traced_flows(*arrays([c]), Rates.from_basis(basis(), 1), VALUATION)
    assert len(months)
    for row in months.itertuples():
        opens, closes = max(row.month, start), min(row.month + 1, end)
        covered, year = float(closes - opens), int((opens - start) // 12)
        at_risk = float(max(0, closes - max(opens, start + c["exclusion_days"] / 30)))
        q = rate_over(min(0.99, BY_AGE[row.age] * SELECTION[year]), 1.3 * covered / 12)
        w = rate_over(LAPSE[year], covered / 12)
        left = survivors(in_force, q, w)

        due = sum(amount for day, _, amount in instalments(c) if row.month <= day < row.month + 1)
        before, after = unearned(c, row.month), unearned(c, row.month + 1)
        refund = lapse_refund(c["refund_rate"], unearned_at_mid_month(before, due, after))
        refunds = lapses(in_force, q, w) * refund

        if c["cover"] == "death":
            claims = deaths(in_force, q, w) * at_risk / covered if covered else 0
        else:
            claims = claim_count(
                in_force, 0.7 * BY_AGE[row.age] ** 0.5 * SELECTION[year], at_risk, w
            )
        stated = c["benefit_amount"] or np.nan
        paid = benefit(stated, monthly, c["insured_share"], *loan(c, int(opens - start)))
        months_paid = min(4.25, np.ceil(float(end - opens))) if monthly else 1

        expected = {
            "exposure_years": exposure_years(in_force, left, covered),
            "written_premium": in_force * due,
            "refunds": refunds,
            "unearned_premium": left * after,
            "earned_premium": earned_premium(
                in_force * due, refunds, in_force * before, left * after
            ),
            "benefit": paid,
            "claim_count": claims,
            "claims_incurred": claim_cost(claims, paid, months_paid),
        }
        assert {name: getattr(row, name) for name in expected} == close_to(expected)
        in_force = left


@given(st.floats(0, 0.5), st.integers(0, 30))
def test_the_series_for_part_of_a_month_is_the_formula(rate, days):
    assert part_of_month(rate, days / 30) == pytest.approx(rate_over(rate, days / 30), abs=1e-15)
