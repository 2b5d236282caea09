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
    "premium_change": -0.1,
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
        "credibly 25% above the standard (130 against 100.0 expected), more than" in row["reasons"]
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"combined_ratio": 1.1, "premium_change": 0.3}, "Raise premiums by 30.0% to reach 90%."),
        ({"combined_ratio": 1.1, "premium_change": None}, "No premium reaches 90%"),
        ({"combined_ratio": float("nan"), "earned_premium": 0}, "No premium is expected"),
        ({"combined_ratio": 1.1, "premium_change": 3}, "rise by 300%: renegotiate the charges"),
        ({"combined_ratio": 0.93}, "Claims take 50% of premium and charges 43%."),
        ({"lapse_ratio": 1.4, "lapses_differ": True}, "Lapses are 40% above the standard."),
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
    assert row["reasons"] == "Expected combined ratio of 80.0%: under 90%."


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
    assert "Critical illness claims are credibly" in rows.loc["Large", "reasons"]
    assert "no credible drift" in rows.loc["Small", "reasons"]
    assert rows.loc["Unsold", "status"] == "no_premium"


def test_the_demos_loss_maker_and_ledger_break_are_found(demo_book):
    rows = query(demo_book, "FROM watchlist WHERE close_month = ? ORDER BY rank", MONTH)
    loser = rows[:3].set_index("scheme_id").loc[LOSS_MAKING_SCHEME]
    assert loser["status"] == "unacceptable"
    assert "Disability claims are credibly" in loser["reasons"]
    broken = query(
        demo_book, "FROM reconciliation WHERE close_month = ? AND status = 'break'", MONTH
    )
    told = rows[rows["reasons"].str.contains("Ledger break")]
    assert set(told["partner"]) == set(broken["partner"]) != set()
