"""Ranges against the Poisson law, and earlier closes against what then happened."""

import pytest
from scipy.stats import poisson

from tests.books import MONTH, keep_as_finished, materialise, query, worked
from tests.steady import CLOSE, COVER, claims, covers, steady_book

CALM = {"outlook": {"volatility": {COVER: 0}}}


def test_a_range_is_poissons_widened_by_the_rates_error_with_each_outcomes_profit_share(tmp_path):
    """60 claims of 10,000 are expected on 1,800,000. The partner takes 60% and half the rest."""
    book = steady_book(
        tmp_path, covers(), claims(), CALM, commission_rate=0.6, profit_share_rate=0.5
    )
    with worked(book, "outlook", CLOSE) as close:
        rows = close.read("outlook").set_index(["period", "level"])
    row, past = rows.loc["next_12_months", "scheme"], rows.loc["year", "book"]
    assert row["claims_mean"] == pytest.approx(600_000)
    by_chance = 10_000 * poisson.ppf([0.05, 0.95], 60)
    assert 0.85 * by_chance[0] < row["claims_p05"] < by_chance[0]
    assert by_chance[1] < row["claims_p95"] < 1.15 * by_chance[1]
    good, bad = 0.6 + row["claims_p05"] / 1.8e6, 0.6 + row["claims_p95"] / 1.8e6
    assert bad > 1
    assert (row["combined_ratio_p05"], row["combined_ratio_p95"]) == pytest.approx(
        ((1 + good) / 2, bad), abs=0.003
    )
    # Above 95% is over 54 claims.
    assert row["probability_unacceptable"] == pytest.approx(poisson.sf(54, 60), abs=0.12)
    assert past[["claims_p05", "claims_p95", "probability_unacceptable"]].tolist() == pytest.approx(
        [6e5, 6e5, 1]
    )


def test_the_demos_ranges_hold_its_own_figures_and_narrow_as_schemes_are_pooled(demo_book):
    rows = query(
        demo_book, "FROM outlook WHERE close_month = ? AND period = 'next_12_months'", MONTH
    )
    [claims_expected] = query(
        demo_book,
        "SELECT sum(claims_incurred) AS x FROM performance "
        "WHERE close_month = ? AND month BETWEEN '2025-10-01' AND '2026-09-01'",
        MONTH,
    )["x"]
    totals = (
        rows.assign(width=rows["claims_p95"] - rows["claims_p05"])
        .groupby("level")
        .sum(numeric_only=True)
    )
    assert totals["claims_mean"].tolist() == pytest.approx([claims_expected] * 3)
    assert totals["width"]["book"] < totals["width"]["partner"] < totals["width"]["scheme"]
    assert rows["claims_mean"].between(rows["claims_p05"], rows["claims_p95"]).all()


def test_a_close_scores_the_forecasts_and_reserves_of_earlier_ones(tmp_path):
    """Claims come a month late. There were five a month until November 2024, and then eight."""
    for month in ("2024-12", "2025-06", CLOSE):
        rows = claims(delay=1, last="2024-11") + claims(
            each_month=8, delay=1, first="2024-12", at=month
        )
        book = steady_book(tmp_path, covers(), rows, CALM, month)
        with worked(book, "outlook", month) as close:
            materialise(close, "track_record")
            scores = close.read("track_record").set_index("forecast_close")
            keep_as_finished(close)
    assert scores["months"].to_dict() == {"2024-12": 12, "2025-06": 6}
    first = scores.loc["2024-12"]
    assert first[
        ["forecast_claims", "last_year_claims", "reserves_held"]
    ].tolist() == pytest.approx([600_000, 600_000, 50_000], rel=0.02)
    assert first["actual_claims"] - first["actual_ibnr"] == pytest.approx(880_000)
    assert (first["reserves_needed"], first["is_in_range"]) == (pytest.approx(80_000), False)
