import shutil
from math import exp, log, sqrt

import numpy as np
import pytest

from lossbook.steps.assumptions.basis import load_basis
from tests.books import query, rules_found, worked, write_book

SETTINGS = {
    "assumptions": {"lapse": 0.1, "covers": {"critical_illness": {"frequency": 0.05}}},
    "reserving": {"ibnr": "none"},
}
COVER = {"cover": "critical_illness"}


def hundred_policies(folder, claims, settings=SETTINGS, **changes):
    """A year's claims are 5 on the standard basis. The first policy lapses after one year."""
    policies = [
        COVER | {"policy_id": f"P{n}", "start_date": "2022-01-01", "term_months": 120}
        for n in range(100)
    ]
    policies[0] |= {"exit_date": "2022-12-31", "exit_reason": "lapse"}
    rows = [
        COVER
        | {"claim_id": f"C{n}", "policy_id": f"P{n}", "event_date": event, "reported_date": known}
        | changes
        for n, (event, known) in enumerate(claims, 1)
    ]
    return write_book(folder, settings, schemes=[COVER], policies=policies, claims=rows)


def test_the_marts_hold_a_hand_calculation(tmp_path):
    claims = [("2023-03-01", "2023-03-01")] * 6 + [("2023-12-20", "2024-01-10")] * 3
    claims += [("2024-05-01", "2024-05-01")] * 4 + [("2025-02-01", "2025-02-01")] * 2
    with worked(hundred_policies(tmp_path, claims), "track_record") as close:
        row = close.read("assumptions").iloc[0]
        backtest = close.read("backtest").set_index("model")
        study = close.read("experience").set_index(["risk", "dimension", "category"])
        multiplier = load_basis(close).incidence.multiplier

    exposure = 99 * 3.75 + 1
    expected = 0.05 * exposure
    chosen = 1 + sqrt(expected / 1082) * (15 / expected - 1)
    assert (row["exposure_years"], row["claim_count"]) == pytest.approx((exposure, 15))
    assert (row["multiplier"], *multiplier) == pytest.approx((chosen, chosen))
    assert row["observed_lapse_rate"] == pytest.approx(1 - exp(-1 / exposure))
    assert study.loc["critical_illness", "calendar_year", "2023"]["actual_count"] == 9
    assert study.loc["lapse", "total", "all"]["expected_count"] == pytest.approx(
        -log(0.9) * exposure
    )

    # At the end of 2023, six claims were known, on 199 years of exposure.
    per_premium = backtest["forecast_claim_count"] / backtest["forecast_earned_premium"]
    assert per_premium["raw"] / per_premium["standard"] == pytest.approx(6 / 199 / 0.05, rel=0.002)
    actual = backtest.loc["raw", ["year", "actual_earned_premium", "actual_claims_incurred"]]
    assert list(actual) == pytest.approx([2024, 99 * 120, 40_000])


def test_claims_paid_half_their_benefit_halve_the_projected_cost(tmp_path):
    book = hundred_policies(tmp_path, [("2025-01-10", "2025-01-10")] * 40, paid=5000)
    with worked(book, "performance") as close:
        standard = load_basis(close, standard=True)
        assert standard.payments[standard.curve[0], 40].sum() == 1
        assert {"payouts_followed", "claims_gap"} <= rules_found(close)
        future = close.read("performance").query("basis != 'actual'")
    assert future["claims_incurred"].sum() / future["claim_count"].sum() == pytest.approx(5000)


def test_the_back_test_and_an_open_claims_reserve_follow_the_payouts_too(tmp_path):
    days = [f"{year}-{month:02}-10" for year in range(2022, 2026) for month in range(1, 10)]
    book = hundred_policies(tmp_path, [(day, day) for day in days], paid=2500, status="closed")
    with (book.extracts_folder("2025-09") / "claims.csv").open("a") as file:
        file.write("C99,P99,critical_illness,2025-09-20,500,2025-09-20,open\n")
    with worked(book, "track_record") as close:
        backtest = close.read("backtest").set_index("model")
        assert close.read("reserves")["estimated_reserve"].item() == pytest.approx(2000)
    each = backtest["forecast_claims_incurred"] / backtest["forecast_claim_count"]
    assert (each["buhlmann_straub"], each["standard"]) == pytest.approx((2500, 10_000))


def test_without_claims_the_standard_stands_and_the_close_says_so(tmp_path):
    settings = SETTINGS | {
        "credibility": {"force": [{"where": {"partner": "Bnak"}, "model": "raw"}]}
    }
    with worked(hundred_policies(tmp_path, [], settings), "assumptions") as close:
        assert list(load_basis(close).incidence.multiplier) == [1]
        assert {"no_claims", "force_unused"} <= rules_found(close)


def test_a_book_that_has_not_started_takes_the_standard_basis(tmp_path):
    book = write_book(tmp_path, policies=[{"start_date": "2025-11-01"}])
    with worked(book, "assumptions") as close:
        basis = load_basis(close)
        assert (basis.mortality.multiplier[0], basis.lapse[0, 0]) == (1, 0.1)
        assert "no exposure" in close.read("assumptions")["reason"].item()


def test_the_basis_is_rebuilt_without_the_books_files_and_for_new_schemes(tmp_path):
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables/ci.csv").write_text("age,rate\n0,0.02\n")
    settings = {"assumptions": {"covers": {"critical_illness": {"table": "tables/ci.csv"}}}}
    book = hundred_policies(tmp_path, [("2023-03-01", "2023-03-01")] * 12, settings)
    with worked(book, "assumptions") as close:
        shutil.rmtree(tmp_path / "tables")
        book.settings_file.unlink()
        cells = close.read("cells").iloc[[0, 0, 0]]
        others = cells.assign(scheme_id=["S1", "S2", "S3"], country=["FR", "FR", "IT"])
        incidence = load_basis(close, others).incidence
    own, same_country, elsewhere = incidence.multiplier
    assert (incidence.by_age == 0.02).all()
    assert own == pytest.approx(same_country)
    assert own > elsewhere == 1


def test_every_dimension_cuts_the_same_totals(small_book):
    totals = query(
        small_book,
        "SELECT risk, dimension, sum(actual_count) AS actual, sum(expected_count) AS expected "
        "FROM experience GROUP BY ALL",
    ).pivot(index="dimension", columns="risk")
    assert len(totals) == 10
    np.testing.assert_allclose(totals - totals.loc["total"], 0, atol=1e-9)


def test_one_model_is_selected_and_the_standard_basis_ignores_it(small_book):
    rows = query(small_book, "FROM credibility")
    assert (rows.groupby(["scheme_id", "cover"])["selected"].sum() == 1).all()
    assert (rows["multiplier"] != 1).any()
    assert (query(small_book, "FROM assumptions")["multiplier"] == 1).all()
