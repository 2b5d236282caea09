import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lossbook.settings.studies import ReinsuranceSettings
from lossbook.studies.reinsurance.copulas import fit_copula, stress_bands
from lossbook.studies.reinsurance.need import stress_disability
from lossbook.studies.reinsurance.piecewise_fit import PiecewiseLine, age_bands, fit_pieces

AGES = np.arange(20.0, 66)


def observed(rates, exposure=200_000, seed=0):
    claims = np.random.default_rng(seed).poisson(rates * exposure)
    return AGES, claims / exposure, np.sqrt(rates / exposure)


def experience(rates, exposure):
    claims = rates * exposure
    return pd.DataFrame(
        {"age": AGES, "exposure_years": exposure, "claims": claims, "expected_claims": claims}
    )


@pytest.mark.parametrize(
    ("knots", "rates"),
    [
        ([20, 65], [0.01, 0.05]),
        ([20, 47, 65], [0.01, 0.015, 0.06]),
        ([20, 34, 52, 65], [0.03, 0.015, 0.025, 0.07]),
    ],
)
def test_known_breakpoints_are_recovered(knots, rates):
    line = fit_pieces(*observed(np.interp(AGES, knots, rates)))
    assert line.knots == pytest.approx(knots, abs=0.5)
    assert line.rates == pytest.approx(rates, rel=0.05)


def test_noise_alone_seldom_makes_a_breakpoint():
    fits = [fit_pieces(*observed(0.0005 * AGES, 500, seed), max_pieces=2) for seed in range(12)]
    assert sum(len(line.knots) > 2 for line in fits) <= 1


def test_thin_ages_are_pooled_and_no_claim_is_lost():
    exposure = np.where((AGES > 30) & (AGES < 50), 400.0, 40.0)
    bands = age_bands(experience(np.full(len(AGES), 0.02), exposure))
    assert bands["claims"].min() >= 4
    assert bands["claims"].sum() == pytest.approx(0.02 * exposure.sum())
    assert bands["crude_rate"].to_numpy() == pytest.approx(0.02)
    assert (bands["first_age"] == bands["last_age"]).sum() == 18


def sample(family, size, rng):
    """Pairs from each family's own construction, without the library that fits them."""
    shape = [[1, 0.7], [0.7, 1]]
    noise = rng.exponential(size=(size, 2))
    if family == "gaussian":
        return rng.multivariate_normal([0, 0], shape, size)
    if family == "student":
        return stats.multivariate_t([0, 0], shape, df=3).rvs(size, rng)
    # Marshall and Olkin: a shared frailty, whose Laplace transform is the generator.
    frailty = {
        "clayton": lambda: rng.gamma(1 / 2, size=size),
        "gumbel": lambda: stats.levy.rvs(size=size, random_state=rng),
        "frank": lambda: rng.logseries(1 - np.exp(-6), size),
    }[family]()
    return -noise / frailty[:, None]


@pytest.mark.parametrize(
    ("family", "signs", "rotation", "tau"),
    [
        ("gaussian", (1, 1), 0, 0.494),
        ("student", (1, 1), 0, 0.494),
        ("clayton", (1, 1), 0, 0.5),
        ("clayton", (-1, 1), 90, -0.5),
        ("gumbel", (1, 1), 0, 0.5),
        ("gumbel", (-1, -1), 180, 0.5),
        ("frank", (1, 1), 0, 0.514),
    ],
)
def test_known_copula_families_are_recovered(family, signs, rotation, tau):
    rng = np.random.default_rng(3)
    copula = fit_copula(*(sample(family, 1000, rng) * signs).T)
    assert (copula.family, copula.rotation) == (family, rotation)
    assert copula.kendall_tau == pytest.approx(tau, abs=0.05)
    assert stats.kendalltau(*copula.draw(2000, rng).T)[0] == pytest.approx(tau, abs=0.07)


def test_independent_pairs_are_mostly_found_independent():
    # AIC lets some one of a dozen families win by chance, but only with a faint dependence.
    rng = np.random.default_rng(0)
    copulas = [fit_copula(*rng.random((2, 300))) for _ in range(15)]
    assert sum(copula.family == "independence" for copula in copulas) >= 8
    assert max(abs(copula.kendall_tau) for copula in copulas) < 0.12


def test_a_stressed_rate_lies_between_the_fit_and_the_worst_seen_on_its_piece():
    ages, crude, _ = observed(np.interp(AGES, [20, 45, 65], [0.02, 0.02, 0.06]), 2000)
    bands = pd.DataFrame({"age": ages, "crude_rate": crude})
    line = PiecewiseLine(np.array([20, 45, 65]), np.array([0.02, 0.02, 0.06]))
    worst, median = (
        stress_bands(bands, line, 10_000, q, np.random.default_rng(0))[0] for q in (1, 0.5)
    )
    young = ages <= 45
    assert worst["stressed_rate"][young].to_numpy() == pytest.approx(crude[young].max())
    assert worst["stressed_rate"].max() <= max(crude.max(), 0.06)
    assert (median["stressed_rate"] >= median["fitted_rate"]).all()
    assert median["stressed_rate"].sum() < 0.9 * worst["stressed_rate"].sum()


def test_the_yearly_cost_is_lives_times_incidence_times_months_times_benefit():
    insured = pd.DataFrame({"age": [30, 60], "exposure_years": [100, 50], "claim_cost": 6 * 500})
    rates = 0.0005 * AGES
    stressed = stress_disability(
        experience(rates, 1000), insured, ReinsuranceSettings(), np.random.default_rng(0)
    )
    assert stressed.mean_cost == pytest.approx((100 * 0.015 + 50 * 0.03) * 6 * 500)
    # Rates that lie on the line leave little to stress.
    assert stressed.mean_cost <= stressed.stressed_cost < 1.2 * stressed.mean_cost


def test_too_few_claims_or_ages_give_no_fit():
    insured = pd.DataFrame({"age": [30], "exposure_years": [1], "claim_cost": [1]})
    few_claims, few_ages = experience(0 * AGES + 0.01, 100), experience(0 * AGES + 0.01, 9000)[:3]
    for thin in (few_claims, few_ages):
        rng = np.random.default_rng(0)
        assert stress_disability(thin, insured, ReinsuranceSettings(), rng) is None
