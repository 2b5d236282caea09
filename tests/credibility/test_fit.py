import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lossbook.core.errors import LossbookError
from lossbook.credibility import fit_credibility, fit_trend

pytestmark = pytest.mark.quick


LEVELS = ["country", "partner", "scheme", "cover"]
METHODS = st.sampled_from(["buhlmann-gisler", "ohlsson", "iterative"])


def random_panel(seed):
    rng = np.random.default_rng(seed)
    rows = rng.integers(1, 120)
    panel = pd.DataFrame({level: rng.integers(0, 3, rows) for level in LEVELS})
    weight = rng.choice([0, 1, 30, 2000], rows)
    weight[0] = 5
    claims = rng.poisson(0.02 * weight * (1 + panel["partner"]))
    return panel.assign(weight=weight, ratio=claims / pd.Series(weight).where(weight > 0))


@settings(max_examples=30)
@given(st.integers(0, 10_000), st.integers(1, 4), METHODS)
def test_estimates_give_back_the_total_claims_whatever_the_order_of_rows(seed, depth, method):
    panel, levels = random_panel(seed), LEVELS[:depth]
    leaves = fit_credibility(panel, levels, method=method).nodes(levels[-1])
    assert leaves["z"].between(0, 1).all()
    claims = (panel["ratio"] * panel["weight"]).sum()
    assert leaves["weight"] @ leaves["estimate"] == pytest.approx(claims)
    reverse = fit_credibility(panel[::-1], levels, method=method).nodes(levels[-1])
    pd.testing.assert_frame_equal(leaves, reverse)


def test_a_node_without_weight_takes_its_parents_estimate():
    panel = pd.DataFrame(
        {
            "partner": list("PPPPQQQQQ"),
            "scheme": list("AABBAABBC"),
            "ratio": [1, 2, 3, 4, 11, 12, 13, 14, None],
            "weight": [1] * 8 + [0],
        }
    )
    fit = fit_credibility(panel, ["partner", "scheme"])
    assert fit.nodes("scheme")["estimate"].iloc[-1] == fit.nodes("partner")["estimate"].iloc[-1]
    assert fit.collective == pytest.approx(7.5)


def test_one_period_gives_everyone_the_mean_unless_the_noise_is_known():
    panel = pd.DataFrame({"scheme": ["A", "B"], "ratio": [1, 5], "weight": 1})
    assert list(fit_credibility(panel, ["scheme"]).nodes("scheme")["estimate"]) == [3, 3]
    known = fit_credibility(panel, ["scheme"], min_within_variance=2)
    assert list(known.nodes("scheme")["z"]) == pytest.approx([0.75, 0.75])  # a = 8 - 2


def test_schemes_that_never_vary_are_believed_in_full():
    panel = pd.DataFrame({"scheme": list("AABB"), "ratio": [1, 1, 5, 5], "weight": 1})
    assert list(fit_credibility(panel, ["scheme"]).nodes("scheme")["estimate"]) == [1, 5]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"weight": [1, -1]}, "A weight is 0 or more"),
        ({"weight": 0}, "nothing to fit"),
        ({"ratio": [1, None]}, "without claims is 0"),
        ({"ratio": [1, "x"]}, "Give a number"),
        ({"scheme": ["A", None]}, "label"),
    ],
)
def test_a_faulty_panel_is_refused(change, message):
    panel = pd.DataFrame({"scheme": ["A", "B"], "ratio": 1, "weight": 1} | change)
    with pytest.raises(LossbookError, match=message):
        fit_credibility(panel, ["scheme"])


@pytest.mark.parametrize("intercept", ["barycentre", "origin"])
def test_exact_lines_are_recovered_in_calendar_years(intercept):
    lines = {"A": (10, 1), "B": (20, -2), "C": (15, 3)}
    rows = [(s, 2020 + t, a + b * t, 1) for s, (a, b) in lines.items() for t in range(4)]
    panel = pd.DataFrame(rows, columns=["scheme", "period", "ratio", "weight"])
    fit = fit_trend(panel, "scheme", intercept=intercept)
    assert list(fit.predict(2024)["estimate"]) == pytest.approx([14, 12, 27])
