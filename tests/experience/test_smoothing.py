import json

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import BSpline
from scipy.optimize import minimize

from lossbook.experience import p_splines, poisson_whittaker, whittaker_henderson

pytestmark = pytest.mark.quick


AGES = np.arange(30, 81)


def test_whittaker_henderson_solves_its_least_squares_by_hand():
    # Minimising a^2 + (3 - b)^2 + (b - a)^2 gives a = 1, b = 2.
    assert whittaker_henderson([0, 3], [1, 1], smoothing=1, order=1) == pytest.approx([1, 2])


def test_a_plane_is_left_alone_and_fills_a_gap():
    plane = np.add.outer(np.arange(5.0), 2 * np.arange(7.0))
    values, weights = plane.copy(), np.ones_like(plane)
    values[2, 3], weights[2, 3] = -np.inf, 0
    np.testing.assert_allclose(whittaker_henderson(values, weights, (10, 500)), plane, atol=1e-8)


@pytest.mark.parametrize(
    ("values", "weights"),
    [
        ([1, 2, 3], [1, 1]),
        ([1, np.nan, 3], [1, 1, 1]),
        ([1, 2, 3], [1, -1, 1]),
        ([1, 2, 3], [0, 1, 0]),
    ],
)
def test_values_that_do_not_determine_a_fit_are_refused(values, weights):
    with pytest.raises(ValueError):
        whittaker_henderson(values, weights)


@pytest.mark.parametrize(("name", "axes"), [("mort_1d", ["age"]), ("ltc_2d", ["age", "duration"])])
def test_whittaker_henderson_matches_r_wh(public_cases, name, axes):
    cells = pd.read_csv(public_cases / "whittaker" / f"{name}.csv")
    fits = json.loads((public_cases / "whittaker" / f"{name}.expected.json").read_text())["fits"]
    grid, shape = cells.sort_values(axes), cells[axes].nunique().tolist()
    values, weights = (grid[column].to_numpy().reshape(shape) for column in ("y", "weight"))
    for fit in fits:
        smooth = whittaker_henderson(values, weights, fit["lambda"], fit["q"])
        np.testing.assert_allclose(smooth.ravel(), np.array(fit["y_hat"])[grid.index], atol=1e-7)


def sample(force, exposure=20_000.0):
    return np.random.default_rng(1).poisson(force * exposure), np.full(force.shape, exposure)


def test_p_splines_maximise_the_penalised_likelihood_on_scipys_b_splines():
    deaths, exposure = sample(2e-5 * np.exp(0.09 * AGES) + 1e-3)
    basis = BSpline.design_matrix(AGES, np.arange(15.0, 96, 5), 3).toarray()

    def cost(beta):
        log_force = basis @ beta
        roughness = (np.diff(beta, 2) ** 2).sum()
        return (exposure * np.exp(log_force) - deaths * log_force).sum() + 40 * roughness / 2

    best = minimize(cost, np.full(basis.shape[1], -5.0), method="BFGS", jac="3-point")
    fit = p_splines(AGES, deaths, exposure, smoothing=40)
    np.testing.assert_allclose(fit.rates, np.exp(basis @ best.x), rtol=1e-4)


@pytest.mark.parametrize("smooth", [lambda *data: p_splines(AGES, *data), poisson_whittaker])
def test_the_chosen_penalty_keeps_a_real_hump_and_no_noise_and_total_deaths(smooth):
    straight = 2e-5 * np.exp(0.09 * AGES)
    humped = straight * (1 + np.exp(-(((AGES - 55) / 6) ** 2)))
    for force, freedom in [(straight, (2, 4)), (humped, (6, 20))]:
        deaths, exposure = sample(force, 100_000.0)
        fit = smooth(deaths, exposure)
        assert freedom[0] - 0.01 < fit.degrees_of_freedom < freedom[1]
        assert np.abs(fit.rates / force - 1).mean() < 0.03
        assert fit.rates @ exposure == pytest.approx(deaths.sum())


def test_a_sparse_surface_is_nearer_the_truth_after_smoothing():
    force = 0.02 * np.exp(np.add.outer(0.1 * np.arange(8), -np.log1p(np.arange(20))))
    events, exposure = sample(force, 1000.0)
    error = np.abs(poisson_whittaker(events, exposure).rates / force - 1).mean()
    assert error < np.abs(events / exposure / force - 1).mean() / 3
