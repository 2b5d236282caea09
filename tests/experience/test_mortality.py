import numpy as np
import pytest
from scipy import stats

from lossbook.experience import fit_brass
from lossbook.experience.mortality import factor_table, graduate, selection_factors
from lossbook.experience.validation import goodness_of_fit, residuals

pytestmark = pytest.mark.quick


AGES = np.arange(121)
REFERENCE = 1 - np.exp(-(4e-4 + 2e-5 * np.exp(0.095 * AGES)))
ODDS = np.exp(-0.9) * (REFERENCE / (1 - REFERENCE)) ** 0.9
TRUTH = ODDS / (1 + ODDS)
EXPOSURE = np.where((AGES >= 25) & (AGES <= 70), 40_000.0, 0)


def test_brass_recovers_a_line_between_logits():
    brass = fit_brass(TRUTH, REFERENCE, EXPOSURE)
    assert (brass.intercept, brass.slope) == pytest.approx((-0.9, 0.9))


@pytest.mark.parametrize("smoother", ["p_splines", "whittaker_henderson"])
def test_a_graduated_table_keeps_total_deaths_and_reaches_ages_without_data(smoother):
    deaths = np.random.default_rng(0).poisson(-EXPOSURE * np.log(1 - TRUTH)).astype(float)
    q = graduate(deaths, EXPOSURE, REFERENCE, smoother).q
    assert -EXPOSURE @ np.log(1 - q) == pytest.approx(deaths.sum())
    np.testing.assert_allclose(q[18:95], TRUTH[18:95], rtol=0.12)


def test_two_deaths_against_a_fraction_of_one_do_not_multiply_mortality():
    exposure = np.where(AGES == 50, 0.4 / -np.log(1 - REFERENCE[50]), 0)
    assert factor_table(2.0 * (AGES == 50), exposure, REFERENCE).factor == pytest.approx(12 / 10.4)


def test_a_healthy_stratum_full_of_new_policies_is_not_taken_for_selection():
    year, stratum = np.array([0, 1, 5, 0, 1, 5]), np.array([0, 0, 0, 1, 1, 1])
    expected = 1e4 * np.array([9.0, 9, 1, 1, 1, 9])
    deaths = expected * np.array([0.5, 1.0])[stratum] * np.array([0.6, 0.8, 1, 0.6, 0.8, 1])
    factors = selection_factors(deaths, expected, year, stratum, np.ones(2))
    assert factors == pytest.approx([0.6, 0.8], abs=1e-3)


def test_selection_stays_as_written_without_later_deaths_to_compare():
    factors = selection_factors(
        np.array([50.0, 2]),
        np.array([99.0, 1]),
        np.array([0, 4]),
        np.zeros(2, int),
        np.array([0.7]),
    )
    assert factors.tolist() == [0.7]


def test_residuals_and_the_interval_of_deaths():
    row = residuals(np.array([120.0]), np.array([100.0])).iloc[0]
    assert row.tolist() == pytest.approx([80.4, 119.6, 20, 2])


def test_the_tests_agree_with_scipy_and_catch_a_wrong_slope():
    expected = np.full(20, 100.0)
    deaths = expected + np.arange(-19, 20, 2)
    fit = goodness_of_fit(deaths, expected, parameters=1)
    assert fit["chi_square_p"] == pytest.approx(stats.chisquare(deaths, expected).pvalue)
    assert fit["signs_p"] == pytest.approx(stats.binomtest(10, 20).pvalue)
    assert fit["runs_p"] < 0.001


def test_ages_with_few_expected_deaths_are_pooled():
    assert goodness_of_fit(np.ones(17), np.ones(17), 1)["age_groups"] == 3
