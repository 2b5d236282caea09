"""Whole closes against results that other programs computed."""

import pandas as pd
import pytest

from orchestration.cli import main
from tests.books import SMALL_BOOK, copy_book, query


def assert_sums(book, expected, keys, where="true"):
    measures = [c for c in expected if c not in keys]
    got = query(
        book,
        f"SELECT {', '.join(keys)}, {', '.join(f'sum({m}) AS {m}' for m in measures)} "
        f"FROM (SELECT *, year(month) AS year FROM performance) WHERE {where} GROUP BY ALL",
    )
    got, expected = got.set_index(keys).align(expected.set_index(keys), fill_value=0)
    for measure in measures:
        assert got[measure].tolist() == pytest.approx(expected[measure].tolist(), 1e-6, 1e-3), (
            measure
        )


def test_the_small_book_matches_by_month(small_book):
    expected = pd.read_csv(SMALL_BOOK / "expected_by_month.csv", parse_dates=["month"])
    assert_sums(small_book, expected, ["basis", "month"])


def test_the_small_book_matches_by_year_scheme_and_cover(small_book):
    expected = pd.read_csv(SMALL_BOOK / "expected_by_year.csv", dtype={"scheme_id": str})
    assert_sums(small_book, expected, ["basis", "year", "scheme_id", "cover"])


@pytest.mark.parametrize("level", ["partner", "scheme", "cover"])
def test_ratios_at_every_level_come_from_the_same_totals(small_book, level):
    e = pd.read_csv(SMALL_BOOK / "expected_by_month.csv", parse_dates=["month"])
    e = e.groupby(["basis", e["month"].dt.year]).sum(numeric_only=True)
    got = query(
        small_book,
        "SELECT sum(earned_premium) AS earned, sum(loss_ratio * earned_premium) AS claims, "
        f"sum(combined_ratio * earned_premium) AS costs FROM ratios_by_{level} "
        "GROUP BY basis, year ORDER BY basis, year",
    )
    costs = e["claims_incurred"] + e["commission"] + e["expenses"] + e["profit_share"]
    for name, expected in {
        "earned": e["earned_premium"],
        "claims": e["claims_incurred"],
        "costs": costs,
    }.items():
        assert got[name].tolist() == pytest.approx(expected.tolist(), 1e-6, 1e-3)


def test_the_central_scenario_is_the_performance_mart(small_book):
    sums = "SELECT basis, sum(earned_premium), sum(claims_incurred), sum(profit_share) FROM"
    pd.testing.assert_frame_equal(
        query(
            small_book, f"{sums} scenario_results WHERE scenario = 'central' GROUP BY 1 ORDER BY 1"
        ),
        query(small_book, f"{sums} performance GROUP BY 1 ORDER BY 1"),
    )


def test_a_real_life_book_matches_r_with_no_row_rejected(public_cases, tmp_path):
    book = copy_book(public_cases / "life-book", tmp_path)
    assert main(["run", str(book.root)]) == 0
    assert_sums(book, pd.read_csv(book.root / "expected_by_year.csv"), ["year"], "basis = 'actual'")
    assert query(book, "FROM quality_findings WHERE severity <> 'warning'").empty
