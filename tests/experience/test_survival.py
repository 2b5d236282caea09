import numpy as np
import pandas as pd
import pytest

from lossbook.experience import hoem, kaplan_meier

pytestmark = pytest.mark.quick


def test_a_late_entrant_is_at_risk_only_after_entry_and_a_censored_life_until_its_exit():
    fit = kaplan_meier([0, 0, 2, 0, 7], [2, 3, 5, 5, 7], [1, 0, 1, 0, 1])
    assert fit[["time", "at_risk", "events"]].to_numpy().tolist() == [[2, 3, 1], [5, 2, 1]]
    assert fit["survival"].tolist() == pytest.approx([2 / 3, 1 / 3])
    assert fit["std_error"].iloc[1] == pytest.approx(np.sqrt(1 / 6 + 1 / 2) / 3)


def test_no_event_gives_no_row():
    assert kaplan_meier([0], [3], [False]).empty
    assert kaplan_meier([], [], []).empty


@pytest.mark.parametrize("lives", [([0], [np.nan], [1]), ([0], [1], [2]), ([0, 0], [1, 2, 3], 1)])
def test_missing_times_and_unknown_event_codes_are_refused(lives):
    with pytest.raises(ValueError):
        kaplan_meier(*lives)


@pytest.mark.parametrize(("name", "by"), [("channing", "sex"), ("french_incapacity", "cause")])
def test_kaplan_meier_matches_r_survfit(public_cases, name, by):
    lives = pd.read_csv(public_cases / "survival" / f"{name}.csv")
    expected = pd.read_csv(public_cases / "survival" / f"{name}.expected.csv")
    for group, rows in expected[expected["n_event"] > 0].groupby("group"):
        own = lives if group == "all" else lives[lives[by] == group.split("=")[-1]]
        fit = kaplan_meier(own["entry"], own["exit"], own["event"])
        columns = ["time", "n_risk", "n_event", "survival", "se_greenwood"]
        np.testing.assert_allclose(fit, rows[columns], rtol=1e-9, atol=1e-12)


def test_hoem_turns_deaths_over_exposure_into_a_probability_with_its_interval():
    crude = hoem([100, 0], [10_000, 0])
    expected = [0.01, 1 - np.exp(-0.01), 1 - np.exp(-0.00804), 1 - np.exp(-0.01196)]
    assert crude.iloc[0].tolist() == pytest.approx(expected)
    assert crude.iloc[1].isna().all()
