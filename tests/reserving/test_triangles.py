import json

import numpy as np
import pandas as pd
import pytest

from lossbook.reserving import chain_ladder, share_reported, triangle

pytestmark = pytest.mark.quick


NAN = np.nan


def test_a_triangle_is_cumulative_with_zeros_kept_and_the_future_missing():
    cells = triangle(np.array([2, 2, 1]), np.array([0, 2, 1]), [5, 1, 3], max_delay=9)
    np.testing.assert_array_equal(cells, [[5, 5, 6], [0, 3, NAN], [0, NAN, NAN]])


def test_the_chain_ladder_by_hand():
    cells = np.array([[10, 20, 25], [30, 40, NAN], [8, NAN, NAN]])
    assert chain_ladder(cells).reserve == pytest.approx([0, 10, 7])
    assert share_reported(cells) == pytest.approx([1 / 1.875, 0.8, 1])


def test_a_delay_never_seen_reports_nothing_and_gives_no_estimate():
    cells = np.array([[0, 2, 2], [0, 1, NAN], [0, NAN, NAN]])
    assert share_reported(cells).tolist() == [0, 1, 1]
    fit = chain_ladder(cells)
    assert np.isnan([fit.reserve.sum(), fit.total_std_error]).all()


def test_an_error_is_unknown_on_too_few_columns_and_nil_where_nothing_is_ever_late():
    assert np.isnan(chain_ladder([[10, 20], [30, NAN]]).total_std_error)
    prompt = np.where(np.add.outer(range(4), range(4)) < 4, 10.0, NAN)
    assert chain_ladder(prompt).total_std_error == 0


@pytest.mark.parametrize("rule", ["mack", "log-linear"])
def test_the_raa_triangle_matches_the_chainladder_package(public_cases, rule):
    cells = pd.read_csv(public_cases / "reserving" / "raa.csv")
    expected = json.loads((public_cases / "reserving" / "raa.expected.json").read_text())
    expected = expected["by_last_sigma_rule"][rule]
    origins = pd.DataFrame(expected["origins"])
    fit = chain_ladder(cells.pivot(index="origin", columns="development"), rule)
    assert fit.factors == pytest.approx(expected["factors"])
    assert fit.sigma == pytest.approx(expected["sigma"])
    assert fit.factor_std_error == pytest.approx(expected["factor_se"])
    assert fit.reserve == pytest.approx(origins["reserve"].tolist())
    assert fit.std_error == pytest.approx(origins["mack_se"].tolist())
    assert fit.total_std_error == pytest.approx(expected["total_mack_se"])
