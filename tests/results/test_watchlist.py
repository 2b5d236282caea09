import pandas as pd
import pytest

from lossbook.accounts.watchlist import rank_schemes
from lossbook.demo import LOSS_MAKING_SCHEME
from lossbook.settings.projection import Thresholds
from tests.books import MONTH, query, worked, write_book

SCHEME = {
    "earned_premium": 1000.0,
    "loss_ratio": 0.5,
    "combined_ratio": 0.8,
    "combined_ratio_p05": 0.6,
    "combined_ratio_p95": 1.05,
    "probability_unacceptable": 0.12,
    "premium_change": -0.1,
    "outcome": "headroom",
    "is_on_sale": True,
    "gap_after": None,
    "adjustment": 0,
    "lifetime_result": 500.0,
    "lifetime_combined_ratio": 0.8,
    "break_even_change": None,
    "lapse_count": 140,
    "expected_lapses": 100,
    "first_lapse_year": 2021,
    "last_lapse_year": 2025,
    "past_combined_ratio": 0.8,
    "past_claim_count": 10,
    "lapse_ratio": 1.0,
    "lapses_differ": False,
    "central_ratio": 0.8,
    "worst_scenario": "central",
    "worst_ratio": 0.8,
    "is_estimated": False,
    "is_from_totals": False,
    "ledger_breaks": 0,
    "largest_break": None,
}
DRIFT = {
    "scheme_id": "A",
    "cover": "disability",
    "actual_count": 130,
    "expected_count": 100,
    "lower_95": 1.09,
    "first_year": 2019,
    "last_year": 2025,
    "credible_multiplier": 1.25,
    "projected_multiplier": 1.25,
    "standard_claims": 400.0,
}


def ranked(drifts=(), **changes):
    schemes = pd.DataFrame([SCHEME | {"scheme_id": "A"} | changes])
    drifting = pd.DataFrame([DRIFT, *(DRIFT | drift for drift in drifts)])[1:]
    return rank_schemes(schemes, drifting, Thresholds(), 2026).iloc[0]


@pytest.mark.parametrize(
    ("ratio", "status", "stake"),
    [(0.89, "profitable", 0), (0.9, "watch", 0), (0.95, "watch", 50), (1.1, "unacceptable", 200)],
)
def test_status_and_stake_follow_the_thresholds(ratio, status, stake):
    row = ranked(combined_ratio=ratio)
    assert (row["status"], row["money_at_stake"]) == (status, pytest.approx(stake))


def test_drift_that_the_projection_holds_is_not_counted_twice():
    assert ranked([{}], combined_ratio=1.1)["money_at_stake"] == pytest.approx(200)
    assert ranked([{}], combined_ratio=0.8)["money_at_stake"] == pytest.approx(100)


def test_drift_that_the_projection_leaves_out_is_added():
    row = ranked([{"projected_multiplier": 1}], combined_ratio=1.1)
    assert row["money_at_stake"] == pytest.approx(300)
    assert (
        "were 30% above the standard from 2019 to 2025 (130 against 100.0 expected), and are "
        "expected 25% above it, more than" in row["reasons"]
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"combined_ratio": 1.1, "premium_change": 0.3}, "Raise premiums by 30.0% to reach 90%"),
        ({"combined_ratio": 1.1, "premium_change": None}, "No premium reaches 90%"),
        ({"combined_ratio": float("nan"), "earned_premium": 0}, "No premium is expected"),
        ({"combined_ratio": 1.1, "premium_change": 3}, "300% to reach 90%: renegotiate the"),
        ({"combined_ratio": 1.1, "premium_change": 0.30001}, "Raise premiums by 30.1%"),
        ({"gap_after": pd.Timestamp("2025-03-31")}, "missing from its files after 2025-03"),
        ({"adjustment": 25_000}, "an adjustment of +25,000"),
        ({"past_combined_ratio": 1.0}, "ran at 100% on 10 claims, which is probably bad luck."),
        ({"past_combined_ratio": 1.2}, "ran at 120% on 10 claims, with no credible drift."),
        ({"combined_ratio": 0.93}, "claims take 50% of premium and charges 43%."),
        ({"lapse_ratio": 1.4, "lapses_differ": True}, "40% above the standard from 2021"),
        (
            {"worst_scenario": "unemployment_up", "worst_ratio": 0.97},
            '"unemployment up" would take 2026 from 80.0% to 97.0%',
        ),
    ],
)
def test_reasons_are_in_plain_words(changes, words):
    row = ranked(**changes)
    assert words in f"{row['reasons']} {row['action']}"


def test_chance_is_no_reason():
    few = {"actual_count": 2, "expected_count": 0.1}
    row = ranked([few], lapse_ratio=2, worst_scenario="lapses_up", worst_ratio=0.94)
    assert row["reasons"] == (
        "Expected combined ratio of 80.0% over the next 12 months: under 90%. Nine years in ten "
        "would be from 60% to 105%, and 12% of years above 95%."
    )


def test_a_better_cover_is_netted_against_one_that_drifts():
    better = {
        "cover": "death",
        "credible_multiplier": 0.8,
        "standard_claims": 300.0,
        "lower_95": 0.5,
    }
    assert ranked([{}, better])["money_at_stake"] == pytest.approx(100 - 60)


@pytest.mark.parametrize(("differing", "remarks"), [(4, 4), (9, 0)])
def test_a_remark_that_nearly_every_scheme_would_get_is_dropped(differing, remarks):
    rows = [{"scheme_id": n, "lapse_ratio": 1.4, "lapses_differ": n < differing} for n in range(10)]
    schemes = pd.DataFrame([SCHEME | row for row in rows])
    listed = rank_schemes(schemes, pd.DataFrame([DRIFT])[:0], Thresholds(), 2026)
    assert listed["reasons"].str.contains("Lapses").sum() == remarks


def test_a_small_schemes_bad_luck_does_not_outrank_a_large_ones_drift(tmp_path):
    """Priced on 5 claims per 100 covers a year, at 1,000 each, for a loss ratio of 69%."""
    covers = {"Large": 1500, "Small": 8, "Peer1": 600, "Peer2": 600}
    yearly_claims = {"Large": 105, "Small": 0, "Peer1": 30, "Peer2": 29}
    sold = {"cover": "critical_illness", "start_date": "2022-01-01", "term_months": 120}
    policies = [
        sold | {"scheme_id": name, "policy_id": f"{name}-{i}", "premium": 6, "benefit_amount": 1000}
        for name, count in covers.items()
        for i in range(count)
    ]
    # An expired policy shows that a scheme's history is complete.
    policies += [sold | {"scheme_id": name, "policy_id": name, "term_months": 1} for name in covers]
    events = [
        (f"{name}-{(year - 2022) * count + i}", f"{year}-03-10", 1000)
        for name, count in yearly_claims.items()
        for year in range(2022, 2026)
        for i in range(count if year < 2025 else count * 3 // 4)
    ]
    events += [("Small-0", "2025-03-10", 50_000), ("Small-1", "2025-04-10", 1000)]
    claims = [
        {"claim_id": p, "policy_id": p, "cover": sold["cover"], "event_date": day, "paid": paid}
        for p, day, paid in events
    ]
    settings = {
        "assumptions": {"covers": {"critical_illness": {"frequency": 0.05}}},
        "reserving": {"ibnr": "none"},
    }
    schemes = [{"scheme_id": name, "cover": sold["cover"]} for name in [*covers, "Unsold"]]
    book = write_book(tmp_path, settings, schemes=schemes, policies=policies, claims=claims)
    with worked(book, "watchlist") as close:
        rows = close.read("watchlist").set_index("scheme_id")

    assert rows.loc["Small", "past_combined_ratio"] == pytest.approx(51_000 / 576)
    assert rows.loc["Large", "rank"] == 1
    assert rows.loc["Large", "money_at_stake"] > 50 * rows.loc["Small", "money_at_stake"]
    assert "Critical illness claims were 40% above" in rows.loc["Large", "reasons"]
    assert "no credible drift" in rows.loc["Small", "reasons"]
    assert rows.loc["Unsold", "status"] == "no_premium"


def test_the_demos_loss_maker_and_ledger_break_are_found(demo_book):
    rows = query(demo_book, "FROM watchlist WHERE close_month = ? ORDER BY rank", MONTH)
    loser = rows[:3].set_index("scheme_id").loc[LOSS_MAKING_SCHEME]
    assert loser["status"] == "unacceptable"
    assert "Disability claims were" in loser["reasons"]
    broken = query(
        demo_book, "FROM reconciliation WHERE close_month = ? AND status = 'break'", MONTH
    )
    told = rows[rows["reasons"].str.contains("Ledger break")]
    assert set(told["partner"]) == set(broken["partner"]) != set()
