"""The plain formulas against sums worked one month at a time."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lossbook.contracts.benefits import benefit
from lossbook.contracts.earning import rule_of_12, rule_of_45, rule_of_78, unearned_share
from lossbook.contracts.loans import balance, instalment

pytestmark = pytest.mark.quick


@given(st.integers(1, 360), st.data())
def test_the_rule_of_78_is_the_sum_of_the_digits_left(term, data):
    left = data.draw(st.integers(0, term))
    digits = sum(range(left + 1)) / sum(range(term + 1))
    assert rule_of_78(left, term) == pytest.approx(digits)
    assert rule_of_12(left, term) == pytest.approx(left / term)
    assert rule_of_45(left, term) == pytest.approx((digits + left / term) / 2)


def test_each_earning_rule_has_its_own_formula():
    shares = [unearned_share(rule, 3, 12) for rule in (12, 78, 45)]
    assert shares == pytest.approx([1 / 4, 6 / 78, 17 / 104])


@given(st.sampled_from([0, 0.001, 0.02, -0.001]), st.integers(2, 300), st.integers(0, 12))
def test_each_instalment_pays_the_interest_and_the_last_clears_the_loan(rate, term, deferral):
    paid, deferral = np.arange(term + 1), min(deferral, term - 1)
    owed, due = (f(1000.0, rate, term, paid, False, deferral) for f in (balance, instalment))
    assert (owed[0], owed[-1]) == (1000, 0)
    assert owed[1:] == pytest.approx(owed[:-1] * (1 + rate) - due[:-1], abs=1e-7)


def test_a_benefit_is_the_stated_amount_or_else_the_insured_share_of_the_loan():
    """50,000 at 1.5% over five instalments pays 10,454.47, and owes 30,445.50 after two."""
    stated, monthly = np.array([700, np.nan, np.nan]), np.array([True, True, False])
    found = benefit(stated, monthly, 0.5, 50_000.0, 0.015, 5, 2, False, 0)
    assert found == pytest.approx([700, 10_454.47 / 2, 30_445.50 / 2], abs=0.005)


def test_a_loan_of_50000_at_one_and_a_half_percent_over_five_instalments():
    assert instalment(50_000, 0.015, 5, 0, False, 0) == pytest.approx(10_454.47, abs=0.005)
    owed = balance(50_000, 0.015, 5, np.arange(1, 6), False, 0)
    assert owed == pytest.approx([40_295.53, 30_445.50, 20_447.72, 10_299.97, 0], abs=0.005)


def test_only_interest_is_paid_during_a_deferral():
    paid = np.arange(5)
    assert instalment(1000, 0.1, 4, paid, False, 2) == pytest.approx([100, 100, *[576.1905] * 2, 0])
    assert balance(1000, 0.1, 4, paid, False, 2) == pytest.approx([1000, 1000, 1000, 523.8095, 0])
