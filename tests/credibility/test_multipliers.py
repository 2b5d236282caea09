from datetime import date
from math import sqrt

import numpy as np
import pandas as pd
import pytest

from lossbook.credibility import fit_credibility
from lossbook.credibility.multipliers import Panel, fit_multipliers
from lossbook.credibility.related import RELATED_COVERS, related_covers
from lossbook.credibility.selection import backtest_deviance, select
from lossbook.settings.assumptions import AssumptionSettings, CredibilitySettings


def panel(claims, expected=1000.0, last_year=2024):
    """`claims` by year, for schemes named "COUNTRY PARTNER SCHEME [COVER]". None is no exposure."""
    labels = [[*name.split(), "disability"][:4] for name in claims]
    schemes = pd.DataFrame(labels, columns=["country", "partner", "scheme_id", "cover"])
    rows = [
        (scheme, cover, year, count, 50 * expected, expected)
        for (*_, scheme, cover), counts in zip(labels, claims.values(), strict=True)
        for year, count in enumerate(counts, 2025 - len(counts))
        if count is not None
    ]
    columns = ["scheme_id", "cover", "year", "claims", "exposure_at_risk", "expected_claims"]
    schemes = schemes.assign(product="", typical_frequency=0.02, mix=1.0)
    return Panel.of(schemes, pd.DataFrame(rows, columns=columns), date(last_year, 12, 31), 10)


def chosen(claims, expected=1000.0, **given):
    settings = CredibilitySettings(**{"min_spread": 0, "max_spread": 100} | given)
    now, then = panel(claims, expected), panel(claims, expected, last_year=2023)
    scores = backtest_deviance(fit_multipliers(then, settings), now, 2024)
    rows = select(fit_multipliers(now, settings), scores, settings)
    return rows.dropna(subset="scheme_id").set_index("scheme_id")


TWO_PARTNERS = {
    "FR P A": [440, 560, 500],
    "FR P B": [570, 450, 490],
    "FR Q C": [1400, 1620, 1500],
    "FR Q D": [1600, 1450, 1510],
    "FR Q new": [None],
}


def test_two_deaths_against_a_fraction_expected_do_not_quintuple_mortality():
    [multiplier] = chosen({"FR P A death": [2]}, expected=0.4)["multiplier"]
    assert multiplier == pytest.approx(1 + 4 * sqrt(2 / 1082))


@pytest.mark.parametrize(
    ("claims", "model", "fitted_as"),
    [
        ({"FR P A": [0, 0], "FR P B": [0, 0]}, "jewell", "standard"),
        ({"FR P A": [None]}, "jewell", "standard"),
        ({"FR P A": [5, 7]}, "jewell", "country_mean"),
        ({"FR P A": [5], "FR Q B": [7]}, "jewell", "poisson"),
        ({"FR P A": [5, 6], "FR P B": [7, 9]}, "jewell", "buhlmann_straub"),
        ({"FR P A": [5, 6], "FR P B": [7, 9]}, "hachemeister", "buhlmann_straub"),
    ],
)
def test_a_thin_panel_falls_back_and_says_why(claims, model, fitted_as):
    rows = chosen(claims, expected=6, model=model)
    assert set(rows["fitted_as"]) == {fitted_as}
    assert rows["reason"].str.contains("because").all()
    assert rows["multiplier"].between(0.95, 1.1).all()


def test_a_close_fits_the_librarys_model_with_claim_free_years_as_zeros():
    claims = {"FR P A": [0, 9, 0], "FR P B": [20, 8, 30], "FR Q C": [3, 15, 6]}
    rows = [(name[-1], n / 10, 10) for name, counts in claims.items() for n in counts]
    fit = fit_credibility(pd.DataFrame(rows, columns=["scheme", "ratio", "weight"]), ["scheme"])
    for measure in ("actual_to_expected", "frequency"):
        ours = chosen(claims, expected=10, model="buhlmann_straub", measure=measure)
        np.testing.assert_allclose(ours["credible"], fit.nodes("scheme")["estimate"])


def test_the_back_test_takes_jewell_where_partners_differ_and_schemes_do_not():
    rows = chosen(TWO_PARTNERS)
    assert set(rows["model"]) == {"jewell"}
    assert rows.loc["new", "multiplier"] == pytest.approx(1.51, abs=0.01)


def test_under_buhlmann_straub_a_new_scheme_takes_its_countrys_estimate():
    rows = chosen(TWO_PARTNERS, model="buhlmann_straub")
    assert rows.loc["new", "multiplier"] == pytest.approx(1.0075)


def test_the_back_test_takes_a_clear_trend_to_the_middle_of_next_year():
    rows = chosen({"FR P A": [500, 600, 700, 800, 900], "FR Q B": [900, 1000, 1100, 1200, 1300]})
    assert set(rows["model"]) == {"hachemeister"}
    assert list(rows["multiplier"]) == pytest.approx([1.0, 1.4], abs=0.005)


def test_countries_are_fitted_apart():
    beside = chosen(TWO_PARTNERS | {"IT R E": [9000, 9000, 9000]})
    pd.testing.assert_series_equal(beside["multiplier"][:-1], chosen(TWO_PARTNERS)["multiplier"])


def test_a_country_without_experience_takes_its_blend():
    claims = {"ES P A": [500, 500], "IT Q B": [2000, 2000], "PT R C": [None]}
    rows = chosen(claims, blends={"PT": {"ES": 3, "IT": 1}})
    assert rows.loc["C", "multiplier"] == pytest.approx(0.75 * 0.5 + 0.25 * 2)


def test_a_forced_frequency_or_model_wins():
    force = [
        {"where": {"partner": "Q"}, "model": "standard"},
        {"where": {"scheme_id": "C"}, "cover": "disability", "frequency": "5%"},
    ]
    rows = chosen(TWO_PARTNERS, force=force)
    assert list(rows.loc[["C", "D", "new"], "multiplier"]) == pytest.approx([2.5, 1, 1])
    assert list(rows["model"][:3]) == ["jewell", "jewell", "forced"]


def test_pooled_covers_lend_a_scheme_its_experience_of_the_others():
    claims = {
        f"FR {partner} {scheme} {cover}": [count, count]
        for partner, scheme, count in [("P", "A", 500), ("P", "B", 1500), ("Q", "C", 1000)]
        for cover in ("disability", "unemployment")
    }
    claims |= {"FR P A death": [None], "FR P B death": [1500, 1500], "FR Q C death": [1000, 1000]}
    rows = chosen(claims, model="jewell", pool_covers=True).query("cover == 'death'")
    assert rows.loc["A", "multiplier"] == pytest.approx(0.5, abs=0.01)


def test_a_standard_that_claims_refute_is_let_go():
    claims = {"FR P A death": [50, 50]}
    [kept] = chosen(claims, expected=100, overrule_standard=False)["multiplier"]
    [freed] = chosen(claims, expected=100)["multiplier"]
    assert kept == pytest.approx(1 - 0.5 * sqrt(200 / 1082))
    assert 100 - 200 * freed == pytest.approx(np.log(freed) / 0.5**2)  # the posterior's mode


def test_schemes_that_look_alike_keep_some_credibility():
    alike = {"FR P A": [100, 100], "FR P B": [100, 100]}
    assert list(chosen(alike, 100, model="buhlmann_straub", min_spread=0)["z"]) == [0, 0]
    floored = chosen(alike, 100, model="buhlmann_straub", min_spread=0.1)
    assert list(floored["z"]) == pytest.approx([200 / 300] * 2)


def test_one_claim_against_a_fiftieth_expected_moves_the_rate_little():
    [multiplier] = chosen({"FR P A": [1]}, expected=0.02)["multiplier"]
    assert 1 < multiplier < 1.3


def test_a_bad_scheme_is_not_shrunk_again_because_its_country_is_thin():
    claims = {"FR P A": [80, 80], "FR P B": [20, 20], "FR Q C": [20, 20]}
    rows = chosen(claims, expected=40, model="buhlmann_straub", max_spread=0.5)
    assert rows.loc["A", "country_z"] < 0.5
    assert rows.loc["A", "multiplier"] == pytest.approx(1 + 80 / (80 + 4))


def test_one_claim_in_a_tiny_scheme_is_not_believed():
    tiny = panel({"FR P A": [1000] * 5, "FR P B": [1000] * 5, "FR Q C": [1]})
    tiny.expected[2] *= 1e-5
    fits = fit_multipliers(tiny, CredibilitySettings(), ["buhlmann_straub", "jewell"])
    assert fits["multiplier"].max() < 1.6


def test_a_rare_cover_leans_on_its_countrys_deaths_and_a_thin_country_on_the_others():
    """France has half the deaths expected. Its accidents, and Italy's deaths, are too few."""
    rows = panel(
        {"FR P A death": [500] * 4, "FR P A accidental_death": [0] * 4, "IT Q B death": [0]}
    )
    rows.expected[1:] /= 1000

    def multipliers(**given):
        fits = fit_multipliers(rows, CredibilitySettings(**given), related=RELATED_COVERS)
        return fits.query("model == 'buhlmann_straub'").dropna(subset="scheme_id")["multiplier"]

    assert multipliers().tolist() == pytest.approx([0.5, 0.5, 0.5**0.75], rel=0.01)
    off = multipliers(borrow_from_related=False, overrule_standard=False)
    assert off.tolist() == pytest.approx([1, 0.5, 1])
    assert "accidental_death" not in related_covers(
        AssumptionSettings(covers={"accidental_death": {"frequency": 0.001}})
    )
