import numpy as np
import pandas as pd
import pytest

from lossbook.experience import (
    BenefitTerms,
    Continuance,
    chain_invalidity,
    days_paid,
    kaplan_meier,
    reserve_factors,
)
from lossbook.experience.claim_durations import fit_continuance
from lossbook.reserving.open_claims import ClaimAnnuity, exponential_continuance

pytestmark = pytest.mark.quick


AGE = np.array([40])
TABLE = Continuance.from_months([40], [1000, 600, 400, 300, 100])


def reserve(benefits, elapsed=0, last_day=10**5, age=40):
    return benefits.reserve(np.array([age]), np.array([elapsed]), np.array([last_day]))[0]


@pytest.mark.parametrize(
    ("deferred", "kind", "paid"),
    [
        *[(14, "ED", 86), (60, "ED", 40), (14, "EM", 60), (60, "EM", 30)],
        *[(14, "RD", 100), (60, "RD", 100), (14, "RM", 90), (60, "RM", 90)],
    ],
)
def test_a_100_day_claim_is_paid_by_its_deferred_type(deferred, kind, paid):
    assert days_paid(100, deferred, kind) == paid


def test_nothing_is_paid_within_the_deferred_period_or_past_the_limit():
    assert days_paid([30, 31, 500], 30, "RD", 6).tolist() == [0, 31, 180]
    assert days_paid([30, 31, 500], 30, "ED", 6).tolist() == [0, 1, 180]


def test_the_reserve_factor_is_the_discounted_trapezoid_within_the_limit():
    v = 1.05 ** (-1 / 12)
    by_hand = (600 + 400 * v + 400 * v + 300 * v**2) / (2 * 600)
    assert reserve_factors([1000, 600, 400, 300, 100], 0.05, limit=3)[1] == pytest.approx(by_hand)
    daily = reserve(ClaimAnnuity.under(TABLE, BenefitTerms(0, "ED", 3), 0.05), elapsed=30)
    assert daily == pytest.approx(by_hand, rel=5e-4)  # discounted day by day


@pytest.mark.parametrize(
    ("kind", "months"),
    [
        ("ED", (500 + 350 + 200) / 600),
        ("EM", (400 + 300 + 100) / 600),
        ("RD", 1 + (500 + 350 + 200) / 600),
        ("RM", 1 + (400 + 300 + 100) / 600),
    ],
)
def test_an_accepted_claim_costs_what_follows_the_deferred_period(kind, months):
    benefits = ClaimAnnuity.under(TABLE, BenefitTerms(30, kind))
    assert benefits.by_calendar_month(AGE).sum() == pytest.approx(months, rel=1e-4)


def test_payments_start_when_the_deferred_period_ends_and_stop_with_the_cover():
    forever = Continuance.from_months([40], np.ones(25))
    benefits = ClaimAnnuity.under(forever, BenefitTerms(60, "ED", 3))
    assert benefits.by_calendar_month(AGE)[0] == pytest.approx([0, 0, 0.5, 1, 1, 0.5])
    assert reserve(benefits, elapsed=70, last_day=100) == pytest.approx(1)
    assert reserve(benefits, elapsed=400) == 0


def test_halving_recoveries_takes_the_root_of_survival():
    assert TABLE.with_recoveries(0.5).at([60])[0, 0] == pytest.approx(0.4**0.5)


@pytest.mark.parametrize("kind", ["ED", "EM", "RD", "RM"])
@pytest.mark.parametrize("limit", [12, 600])
def test_the_steady_curve_pays_the_mean_duration_within_the_limit(kind, limit):
    terms = BenefitTerms(30, kind, limit)
    assert reserve(ClaimAnnuity.under(exponential_continuance(5.5, terms), terms)) == pytest.approx(
        5.5
    )


def test_a_mean_beyond_the_limit_pays_up_to_the_limit():
    terms = BenefitTerms(30, "ED", 6)
    benefits = ClaimAnnuity.under(exponential_continuance(9.0, terms), terms)
    assert reserve(benefits, elapsed=90) == pytest.approx(4)


def test_invalids_stay_on_claim_by_their_own_table():
    incapacity = Continuance.from_months([40], [100, 50, 0])
    invalidity = Continuance(AGE, np.array([0, 360, 720]), np.array([[1, 0.5, 0]]))
    chained = chain_invalidity(incapacity, np.array([[0.0, 0.2]]), invalidity)
    assert chained.at([30, 60, 420, 780])[0] == pytest.approx([0.5, 0.2, 0.1, 0])


def censored_claims(count, mean_days):
    rng = np.random.default_rng(3)
    ages = rng.integers(25, 60, count)
    duration = np.ceil(rng.weibull(0.7, count) * mean_days(ages))
    entry, seen = rng.choice([30, 90], count), rng.integers(1, 1500, count)
    return entry, np.minimum(duration, seen), duration <= seen, ages


def true_months(scale, deferred, limit):
    survival = np.exp(-((np.arange(deferred, deferred + 30 * limit) / scale) ** 0.7))
    return survival.sum() / survival[0] / 30


def test_a_fitted_curve_undoes_truncation_and_censoring():
    entry, exit_, ended, _ = censored_claims(20_000, lambda ages: 150)
    benefits = ClaimAnnuity.under(fit_continuance(entry, exit_, ended), BenefitTerms(30, "ED", 24))
    assert reserve(benefits) == pytest.approx(true_months(150, 30, 24), rel=0.025)


def test_a_curve_by_age_finds_that_older_claimants_stay_longer():
    curve = fit_continuance(*censored_claims(30_000, lambda ages: 4.0 * ages))
    benefits = ClaimAnnuity.under(curve, BenefitTerms(90, "ED", 12))
    for age in (30, 42, 55):
        assert reserve(benefits, age=age) == pytest.approx(true_months(4 * age, 90, 12), rel=0.04)


def test_claims_that_all_last_alike_give_a_sane_curve():
    curve = fit_continuance(np.zeros(60), np.full(60, 90), np.ones(60))
    assert 2.4 < reserve(ClaimAnnuity.under(curve, BenefitTerms())) < 3.3


def test_smoothing_real_claims_keeps_kaplan_meiers_cost(public_cases):
    claims = pd.read_csv(public_cases / "survival" / "french_incapacity.csv")
    crude = kaplan_meier(claims["entry"], claims["exit"], claims["event"])
    survival = np.append(1, crude["survival"])[np.searchsorted(crude["time"], range(1080), "right")]
    curve = fit_continuance(claims["entry"], claims["exit"], claims["event"])
    for deferred in (0, 30, 90):
        months = survival[deferred : deferred + 720].sum() / survival[deferred] / 30
        benefits = ClaimAnnuity.under(curve, BenefitTerms(deferred, "ED", 24))
        assert reserve(benefits) == pytest.approx(months, rel=0.02)
