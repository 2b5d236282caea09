import numpy as np
import pandas as pd
import pytest

from lossbook.reserving import unreported_claims
from lossbook.reserving.delays import deferred_patterns, exponential_pattern, reporting_pattern
from lossbook.reserving.ibnr import payment_months
from lossbook.settings.experience import ReservingSettings

pytestmark = pytest.mark.quick


SETTINGS = ReservingSettings()
REPORTED = np.array([0.1, 0.9, 1.0])
COUNT = np.array([[0.0, 108, 92]])
STEADY = np.full((1, 3), 1000.0)


def test_a_green_month_takes_its_prior_and_a_riper_one_the_chain_ladder():
    # 200 claims on two months' worth of reported exposure: 100 a month, at 50 each.
    ibnr = unreported_claims(COUNT, 50 * COUNT, STEADY, STEADY, REPORTED, SETTINGS)
    assert ibnr.count[0] == pytest.approx([90, 12, 0])
    assert ibnr.cost[0] == pytest.approx([4500, 600, 0])


def test_a_given_prior_loss_ratio_replaces_the_books():
    settings = ReservingSettings(ibnr="bornhuetter_ferguson")
    ibnr = unreported_claims(COUNT, 50 * COUNT, STEADY, STEADY, REPORTED, settings, 0.4)
    assert ibnr.cost[0] == pytest.approx([360, 40, 0])


def test_a_new_scheme_with_no_claims_yet_holds_ibnr_at_the_covers_loss_ratio():
    count, volume = np.vstack([COUNT, [0, 0, 0]]), np.vstack([STEADY, [10.0, 0, 0]])
    ibnr = unreported_claims(count, 50 * count, volume, volume, REPORTED, SETTINGS)
    assert ibnr.cost[1] == pytest.approx([45, 0, 0], rel=0.02)


def test_one_quick_claim_on_a_new_cover_does_not_stand_for_a_hundred():
    one = np.ones((1, 1))
    ibnr = unreported_claims(one, one, one, one, np.array([0.01]), SETTINGS)
    assert ibnr.count.sum() == pytest.approx(0.99 * 3 / 2.01)


def test_cover_given_free_still_holds_ibnr():
    ibnr = unreported_claims(COUNT, 50 * COUNT, STEADY, 0 * STEADY, REPORTED, SETTINGS)
    assert ibnr.cost.sum() == pytest.approx(5100)


def claims(count, mean_months=3.0, cover="death"):
    rng = np.random.default_rng(0)
    ago = rng.integers(0, 48, count)
    delay = np.floor(rng.random(count) + rng.exponential(mean_months, count))
    rows = pd.DataFrame({"cover": cover, "months_ago": ago, "delay_months": delay})
    return rows[delay <= ago]


def test_the_pattern_allows_for_the_slow_claims_not_seen_yet():
    pattern = reporting_pattern(claims(40_000, 6.0), "death", SETTINGS)
    expected = exponential_pattern(6 * 365.25 / 12, 36)
    np.testing.assert_allclose(pattern.at(np.arange(37)), expected, atol=0.01)


def test_a_thin_cover_borrows_delays_and_a_thin_book_takes_the_assumed_ones():
    assert reporting_pattern(claims(500), "disability", SETTINGS).source == "all_covers"
    assuming = ReservingSettings(mean_delay_days=40)
    assert reporting_pattern(claims(5), "death", assuming).source == "assumed"


def test_a_long_deferred_period_reports_later_and_holds_more_ibnr():
    by_days = [claims(500, 1.0).assign(deferred_days=30), claims(20).assign(deferred_days=60)]
    late = claims(500).eval("delay_months = delay_months + 3").assign(deferred_days=90)
    patterns = deferred_patterns(pd.concat([*by_days, late]), SETTINGS)
    assert list(patterns) == [30, 90]
    assert patterns[90].shares[2] == 0 < patterns[30].shares[0]

    reported, volume = np.array([[0.5, 1, 1], [0, 0, 1]]), np.ones((2, 3))
    ibnr = unreported_claims(100 * reported, reported, volume, volume, reported, SETTINGS)
    assert ibnr.count.sum(axis=1) == pytest.approx([50, 200])


def test_one_slow_claim_does_not_make_every_month_unreported():
    slow = pd.DataFrame({"cover": ["death"], "months_ago": [5], "delay_months": [5.0]})
    assert reporting_pattern(slow, "death", SETTINGS).shares.min() == pytest.approx(2 / 3)


def test_ibnr_is_paid_once_reported_with_its_arrears():
    # Half is reported next month, when 2 of its 4 payments are due; the rest the month after.
    paid = payment_months(np.array([[80.0]]), np.array([0.2, 0.6, 1]), np.ones(4))
    assert paid[0] == pytest.approx([20, 40, 20, 0])
