import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lossbook.core.errors import LossbookError
from lossbook.synthetic import (
    Banded,
    Discrete,
    Empirical,
    Generator,
    ParetoTail,
    UnreachableCorrelationError,
    correlation_bounds,
    cramers_v,
    fidelity,
    fit_generator,
    french_mortgages,
)
from lossbook.synthetic.fitting import as_numbers
from lossbook.synthetic.norta import nearest_correlation_matrix

pytestmark = pytest.mark.quick


GRID = (np.arange(400_000) + 0.5) / 400_000
COIN = Discrete({0: 0.5, 1: 0.5})


@pytest.mark.parametrize("latent", [-0.9, -0.3, 0.5, 0.97])
@pytest.mark.parametrize(
    ("first", "second", "pearson"),
    [
        (stats.uniform(), stats.uniform(), lambda r: 6 / np.pi * np.arcsin(r / 2)),
        (COIN, COIN, lambda r: 2 / np.pi * np.arcsin(r)),
        (COIN, stats.norm(), lambda r: r * np.sqrt(2 / np.pi)),
        (stats.lognorm(1), stats.lognorm(1), lambda r: np.expm1(r) / np.expm1(1)),
    ],
)
def test_latent_correlations_match_the_closed_forms(first, second, pearson, latent):
    generator = Generator({"a": first, "b": second}, {("a", "b"): pearson(latent)})
    assert generator.latent[0, 1] == pytest.approx(latent, abs=1e-3)


def test_frechet_bounds_match_the_closed_forms():
    assert correlation_bounds(stats.expon(), stats.expon()) == pytest.approx(
        (1 - np.pi**2 / 6, 1), abs=1e-4
    )
    rare = Discrete({0: 0.9, 1: 0.1})
    assert correlation_bounds(rare, COIN) == pytest.approx((-1 / 3, 1 / 3), abs=1e-3)


def test_100_000_lives_reproduce_feasible_correlations_within_0_02():
    marginals = {
        "age": stats.gamma(20, scale=2),
        "amount": Banded([2e4, 1e5, 3e5, np.inf], [0.3, 0.55, 0.15]),
        "term": Discrete({84: 0.1, 180: 0.5, 240: 0.3, 300: 0.1}),
        "smoker": Discrete({"no": 0.9, "yes": 0.1}),
        "job": Discrete({"office": 0.6, "field": 0.3, "manual": 0.1}),
    }
    targets = {
        ("age", "term"): -0.5,
        ("amount", "term"): 0.4,
        ("smoker", "job"): 0.35,
        ("job", "amount"): -0.25,
        ("age", "smoker"): -0.15,
    }
    generator = Generator(marginals, targets)
    observed = as_numbers(generator.sample(100_000, seed=3)).corr()
    wanted = pd.DataFrame(np.eye(5), list(marginals), list(marginals))
    for (a, b), target in targets.items():
        wanted.loc[a, b] = wanted.loc[b, a] = target
    assert not generator.repaired
    assert (observed - wanted).abs().max(axis=None) < 0.02


def test_an_unreachable_correlation_is_refused_with_the_range_that_can_be_reached():
    with pytest.raises(UnreachableCorrelationError, match=r"smoker and sex.*-0\.333 to 0\.333"):
        Generator({"smoker": Discrete({0: 0.9, 1: 0.1}), "sex": COIN}, {("smoker", "sex"): 0.5})


def test_the_repair_gives_highams_published_nearest_matrix():
    repaired = nearest_correlation_matrix(np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]]))
    assert repaired[0] == pytest.approx([1, 0.7607, 0.1573], abs=1e-4)


def test_targets_that_cannot_hold_together_are_repaired_and_the_outcome_is_stated():
    normal = dict.fromkeys("abc", stats.norm())
    generator = Generator(normal, {("a", "b"): -0.8, ("a", "c"): -0.8, ("b", "c"): -0.8})
    assert generator.repaired
    assert generator.correlations["expected"].tolist() == pytest.approx([-0.5] * 3, abs=1e-3)
    assert generator.sample(20_000).corr().loc["a", "b"] == pytest.approx(-0.5, abs=0.02)


def test_the_typical_french_mortgage_book_has_its_stated_figures():
    lives = french_mortgages().sample(200_000, seed=1)
    quartiles = lives.select_dtypes(float).quantile([0.25, 0.5, 0.75])
    assert (lives["sex"] == "M").mean() == pytest.approx(0.55, abs=0.005)
    assert (lives["co_borrower"] == "yes").mean() == pytest.approx(0.75, abs=0.005)
    assert lives["entry_age"].mean() == pytest.approx(41, abs=0.1)
    assert quartiles["entry_age"].tolist() == pytest.approx([34, 40, 46], abs=0.2)
    assert quartiles["loan_amount"].tolist() == pytest.approx([140_500, 210_000, 321_869], rel=0.01)
    assert lives["loan_term_months"].mean() == pytest.approx(201, abs=1)
    assert quartiles["loan_term_months"].tolist() == [144, 204, 240]
    assert lives["loan_rate"].mean() == pytest.approx(0.0184, abs=5e-5)
    assert lives["loan_term_months"].corr(lives["entry_age"]) < -0.3
    assert lives["loan_term_months"].corr(lives["loan_amount"]) > 0.2


def test_bands_keep_their_shares_and_means():
    values = Banded([0, 100, 300, np.inf], [0.5, 0.3, 0.2], [70, None, 500]).ppf(GRID)
    bands = pd.Series(values).groupby(np.digitize(values, [100, 300]))
    assert (bands.size() / len(values)).tolist() == pytest.approx([0.5, 0.3, 0.2])
    assert bands.mean().tolist() == pytest.approx([70, 200, 500], rel=1e-3)


@pytest.mark.parametrize("top", [400, np.inf])
def test_bands_reach_an_overall_mean(top):
    assert Banded([0, 100, top], [0.6, 0.4], mean=150).ppf(GRID).mean() == pytest.approx(150, 1e-3)


def test_a_fitted_pareto_tail_recovers_its_shape_and_passes_the_largest_loan_seen():
    sample = stats.genpareto(0.15, scale=1e5).rvs(100_000, random_state=0)
    fitted = ParetoTail.fit(sample)
    far = np.array([1 - 1e-8])
    assert fitted.shape == pytest.approx(0.15, abs=0.04)
    assert fitted.ppf(GRID).mean() == pytest.approx(sample.mean(), rel=1e-3)
    assert fitted.ppf(far) > sample.max() == Empirical(sample).ppf(far)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Discrete({"a": 0.5, "b": 0.4}), "add up to 90.0%"),
        (lambda: Banded([0, 10, 5], [0.5, 0.5]), "must rise"),
        (lambda: Banded([0, 10], [1], [12]), "cannot have a mean of 12"),
        (lambda: Banded([0, np.inf], [1]), "upper edge or a mean"),
        (lambda: Generator({"a": COIN}, {("a", "b"): 0.1}), '"b" is not a variable'),
        (lambda: fit_generator(pd.DataFrame({"id": map(str, range(500))})), "500 different texts"),
    ],
)
def test_impossible_descriptions_are_refused(build, message):
    with pytest.raises(LossbookError, match=message):
        build()


def test_a_generator_fitted_to_a_book_resembles_it():
    rng = np.random.default_rng(0)
    age = rng.integers(20, 65, 20_000)
    source = pd.DataFrame(
        {
            "age": age,
            "loan_amount": rng.lognormal(12 - age / 100, 0.5),
            "sex": np.where(rng.random(len(age)) < age / 80, "M", "F"),
            "rate": np.where(age % 7 == 0, np.nan, 0.02),
        }
    )
    report = fidelity(source, fit_generator(source).sample(100_000))
    assert max(report.largest_gaps.values()) < 0.02
    assert report.pairs["source_correlation"].iloc[0] == pytest.approx(
        source["age"].corr(source["loan_amount"])
    )


def test_fidelity_shows_a_shift_and_a_dependence_that_correlation_misses():
    x = np.linspace(-1, 1, 5_000)
    source = pd.DataFrame({"x": x, "y": x**2})
    drawn = fit_generator(source).sample(20_000)
    gaps = fidelity(source, drawn).largest_gaps
    assert gaps["correlation"] < 0.03 and gaps["cramers_v"] > 0.4
    shifted = fidelity(source, source.assign(x=x + 0.5))
    assert shifted.marginals["distance"].tolist() == pytest.approx([0.25, 0], abs=1e-3)


def test_cramers_v_of_a_two_by_two_table_is_phi():
    first, second = (
        np.repeat([0, 0, 1, 1], [30, 10, 20, 40]),
        np.repeat([0, 1, 0, 1], [30, 10, 20, 40]),
    )
    assert cramers_v(first, second) == pytest.approx(
        (30 * 40 - 10 * 20) / np.sqrt(40 * 60 * 50 * 50)
    )
