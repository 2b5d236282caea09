"""The expected values are those of `cm` in R's actuar 3.3-2."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lossbook.credibility import fit_credibility, fit_trend

pytestmark = pytest.mark.quick


CASES = Path(__file__).parent.parent / "cases/credibility"
METHODS = ["Buhlmann-Gisler", "Ohlsson", "iterative"]
SIMULATED = [
    "negative_1level",
    "negative_bottom_2level",
    "negative_top_2level",
    "poisson_3level",
    "singletons_2level",
]


def read_case(folder, name):
    expected = json.loads((folder / f"{name}.expected.json").read_text())
    return pd.read_csv(folder / f"{name}.csv"), expected


def assert_matches(folder, name, method):
    panel, case = read_case(folder, name)
    levels = list(panel.columns[:-3])
    fit = fit_credibility(panel, levels, "ratio", "weight", method.lower())
    expected = case["methods"][method]
    if not expected["usable_as_reference"]:  # cm kept a negative variance
        assert min(fit.between_variance.values()) == 0
        assert all(fit.nodes(level)["z"].between(0, 1).all() for level in levels)
        return
    assert fit.collective == pytest.approx(expected["collective_premium"], rel=1e-6)
    assert fit.within_variance == pytest.approx(expected["within_variance"], rel=1e-6)
    for level in levels:
        variance = max(0, expected["between_variance"][level])
        assert fit.between_variance[level] == pytest.approx(variance, rel=1e-6, abs=0)
        theirs = pd.DataFrame(expected["nodes"][level])
        theirs = theirs.sort_values(levels[: levels.index(level) + 1])
        np.testing.assert_allclose(
            fit.nodes(level)[["weight", "mean", "z", "estimate"]],
            theirs[["weight", "mean", "Z", "premium"]],
            rtol=1e-6,
        )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", SIMULATED)
def test_simulated_panels_match_actuar(name, method):
    assert_matches(CASES, name, method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["hachemeister_1level", "hachemeister_2level"])
def test_hachemeisters_data_match_actuar(public_cases, name, method):
    assert_matches(public_cases / "credibility", name, method)


@pytest.mark.parametrize(
    ("model", "method", "intercept", "tolerance"),
    [
        ("intercept_at_origin", "iterative", "origin", 1e-4),
        *[(f"barycentre_{method}", method.lower(), "barycentre", 1e-6) for method in METHODS],
    ],
)
def test_the_regression_model_matches_actuar(public_cases, model, method, intercept, tolerance):
    panel, case = read_case(public_cases / "credibility", "hachemeister_regression")
    expected = case["models"][model]
    fit = fit_trend(panel, "state", method=method, intercept=intercept)
    np.testing.assert_allclose(
        fit.predict(case["next_period"])[["intercept", "slope", "estimate"]],
        pd.DataFrame(expected["nodes"])[["line_intercept", "line_slope", "premium_next_period"]],
        rtol=tolerance,
    )
    assert fit.within_variance == pytest.approx(expected["within_variance"], rel=1e-6)
