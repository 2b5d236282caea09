from datetime import date

import numpy as np
import pandas as pd
import pytest

from lossbook.assumptions import standard_basis
from lossbook.assumptions.tables import soa_table
from lossbook.core.codes import COVERS, PREMIUM_MONTHS
from lossbook.core.errors import LossbookError
from lossbook.pricing import (
    CoverTerms,
    Loadings,
    PremiumForm,
    balancing_factor,
    commercial_rate,
    increasing_risk_reserve,
    pure_premium_rate,
    yearly_flows,
)
from lossbook.projection import project
from lossbook.settings.assumptions import AssumptionSettings

pytestmark = pytest.mark.quick


LOAN = {"entry_age": 40, "term_months": 240, "loan_rate": 0.01}
FLAT = pd.Series(0.01, index=range(121))


@pytest.fixture(scope="module")
def th_00_02():
    return soa_table("soa:1580").set_index("age")["rate"]


@pytest.mark.parametrize(
    ("steps", "basis", "percent"),
    [
        ("yearly", "initial_amount", 0.0211),
        ("yearly", "outstanding_balance", 0.0383),
        ("monthly", "initial_amount", 0.0200),
        ("monthly", "outstanding_balance", 0.0378),
    ],
)
def test_a_twenty_year_loan_at_forty_has_the_published_rates(th_00_02, steps, basis, percent):
    rate = pure_premium_rate(**LOAN, mortality=th_00_02, basis=basis, steps=steps)
    assert round(100 * rate, 4) == percent


@pytest.mark.parametrize(("age", "percent"), [(40, 0.0197), (50, 0.0485), (59, 0.0889)])
def test_the_rate_by_attained_age_is_a_twelfth_of_q(th_00_02, age, percent):
    loan = LOAN | {"entry_age": age}
    rate = pure_premium_rate(**loan, mortality=th_00_02, basis="attained_age", steps="yearly")
    assert rate == pytest.approx(th_00_02[age] / 12)
    # The table that ships is rounded to five decimals.
    assert 100 * rate == pytest.approx(percent, abs=1e-4)


def test_lapses_and_discounting_follow_the_hand_calculation():
    q, w, v = 1 - 0.99 ** (1 / 12), 1 - 0.8 ** (1 / 12), 1.05 ** (-1 / 12)
    month = np.arange(24)
    lives, owed = ((1 - q) * (1 - w) * v) ** month, 1 - month / 24
    claims = (lives * q * (1 - w / 2) * owed).sum() * v**0.5
    # A lapse comes mid-month, and gets half of that month's premium back.
    premiums = lives.sum() * (1 - w * (1 - q / 2) / 2 * v**0.5)
    rate = pure_premium_rate(
        entry_age=30, term_months=24, loan_rate=0, mortality=FLAT, lapse=0.2, discount_rate=0.05
    )
    assert rate == pytest.approx(claims / premiums, rel=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mortality": FLAT[:55]}, "at age 55"),
        ({"mortality": FLAT * 1000}, "between 0 and 1 at age 40"),
        ({"basis": "initial"}, "basis must be initial_amount"),
        ({"loan_rate": 1.5}, "loan_rate must be a yearly fraction"),
        ({"term_months": 0}, "term_months must be"),
        ({"term_months": 30, "steps": "yearly"}, "whole years"),
    ],
)
def test_a_rate_is_not_guessed_from_bad_arguments(change, message):
    with pytest.raises(LossbookError, match=message):
        pure_premium_rate(**LOAN | {"mortality": FLAT} | change)


@pytest.mark.parametrize("cover", COVERS)
@pytest.mark.parametrize(
    ("premium_type", "rate_basis"),
    [
        ("single", "initial_amount"),
        ("monthly", "outstanding_balance"),
        ("annual", "initial_amount"),
    ],
)
def test_a_portfolio_charged_its_pure_premium_projects_to_a_present_value_of_zero(
    cover, premium_type, rate_basis
):
    rng = np.random.default_rng(1)
    loans = pd.DataFrame(
        {
            "entry_age": rng.integers(20, 60, 40),
            "term_months": rng.integers(12, 300, 40),
            "amount": rng.uniform(1e4, 3e5, 40),
            "loan_rate": rng.uniform(0, 0.06, 40),
            "cell": rng.integers(2, size=40),
        }
    )
    terms = {"exclusion_days": 90, "deferred_days": 30, "max_benefit_months": 12}
    refunds = {"earning_rule": 78, "refund_rate": 0.9}
    cells = pd.DataFrame({"sex": ["F", "M"]}).assign(
        cover=cover, segment=0, premium_basis=rate_basis, **terms, **refunds
    )
    settings = AssumptionSettings(mortality={"by_age": {20: 0.001, 80: 0.05}, "usage": {"F": 0.5}})
    basis = standard_basis(cells, settings, None, 2026)
    premium = PremiumForm(type=premium_type, basis=rate_basis, **refunds)
    rates = yearly_flows(loans, basis, cover, CoverTerms(**terms), premium, discount_rate=0.03)

    start = pd.Timestamp("2026-01-01")
    covers = loans[["cell", "loan_rate"]].assign(
        birth_date=[start - pd.DateOffset(years=age) for age in loans["entry_age"]],
        start_date=start,
        last_day=[start + pd.DateOffset(months=term, days=-1) for term in loans["term_months"]],
        premium_months=PREMIUM_MONTHS[premium_type],
        premium=rates.pure_rates * loans["amount"],
        loan_amount=loans["amount"],
        loan_term_months=loans["term_months"],
    )
    flows = project(covers, cells, basis, date(2025, 12, 31))
    opening = 1.03 ** -(np.arange(len(flows)) / 12)
    income = flows["written_premium"] @ opening
    outgo = (flows["claims_incurred"] + flows["refunds"]) @ opening * 1.03 ** (-1 / 24)
    assert income > 0
    assert income - outgo == pytest.approx(0, abs=1e-9 * income)


def test_commercial_rates_carry_loadings_and_then_tax():
    loadings = Loadings(margin=0.1, financing=0.02, management=0.05, acquisition=0.25, insurer=0.1)
    assert commercial_rate(0.0003, loadings) == pytest.approx(0.000561)
    assert commercial_rate(0.0003, loadings, tax_rate=0.09) == pytest.approx(0.00061149)


def test_the_balancing_factor_is_the_ratio_of_true_to_sold_weights_age_by_age():
    factors = balancing_factor([[0.7, 0.3], [0.9, 0.1]], true=[0, 0.8], sold=[0, 0.5])
    assert factors == pytest.approx([1.24 / 1.15, 1.08 / 1.05])


def test_the_increasing_risk_reserve_is_the_shortfall_to_come_and_never_negative():
    v = 1 / 1.1 ** np.arange(3)
    rising, level = np.array([10.0, 20, 30]) * v, 19 * v
    assert increasing_risk_reserve(rising, level, 0.1) == pytest.approx([1 + 11 / 1.1, 11, 0])
    assert increasing_risk_reserve(rising, level, 0.1, unearned=5) == pytest.approx([6, 6, 0])
    assert increasing_risk_reserve(np.array([30.0, 15, 5]) * v, level, 0.1).tolist() == [0, 0, 0]
