"""Lifetime results, and advice that what-if bears out."""

import pytest

from lossbook.settings.scenarios import Shock
from lossbook.steps.projection.what_if import what_if
from tests.books import worked
from tests.steady import CLOSE, COVER, STILL, claims, covers, steady_book

#: A cover of 10,000 from the age of 40 costs 100, 100 and 400 in its three years.
RISING = STILL["assumptions"] | {
    "basis": "standard",
    "covers": {COVER: {"by_age": {41: 0.01, 42: 0.04}}},
}
SETTINGS = {"assumptions": RISING, "accounts": {"discount": 0}, "reserving": {"ibnr": "none"}}
SOLD = {"birth_date": "1985-01-01", "start_date": "2025-01-01", "term_months": 36}


@pytest.fixture(scope="module")
def close(tmp_path_factory):
    policies = covers("Level", 1, premium=15, **SOLD)
    policies += covers("Single", 1, premium=360, premium_type="single", **SOLD)
    book = steady_book(tmp_path_factory.mktemp("book"), policies, [], SETTINGS, commission_rate=0.2)
    with worked(book, "watchlist", CLOSE) as close:
        yield close


def test_the_lifetime_result_and_both_reserves_are_as_worked_by_hand(close):
    rows = close.read("adequacy").set_index("scheme_id")
    # 500 of claims are to come. The pure premium is 200 a year, of which two years are left.
    assert rows["lifetime_result"].tolist() == pytest.approx([360 * 0.8 - 500, 240 * 0.8 - 500])
    assert rows["unexpired_risk_reserve"].tolist() == pytest.approx([212, 308])
    assert rows["increasing_risk_reserve"].tolist() == pytest.approx([100, 100])
    assert rows.loc["Level", "lifetime_combined_ratio"] == pytest.approx(0.2 + 500 / 360)


def test_a_scheme_that_is_profitable_only_this_year_is_flagged_with_a_rise_that_mends_it(close):
    row = close.read("watchlist").set_index("scheme_id").loc["Level"]
    assert row["combined_ratio"] == pytest.approx(0.2 + 100 / 180)
    assert (row["status"], row["horizon"]) == ("unacceptable", "lifetime")
    assert row["money_at_stake"] == pytest.approx(212)
    assert row["action"] == "Raise premiums by 73.7% for the covers already sold to break even."
    tried = what_if(close, [Shock(premium=0.737, scheme_id=["Level"])]).query("level == 'scheme'")
    assert 0 <= tried["lifetime_result_after"].item() < 1


def test_premiums_already_collected_are_not_told_to_rise(close):
    row = close.read("watchlist").set_index("scheme_id").loc["Single"]
    assert "Raise" not in row["action"]
    assert "all collected" in row["action"]
    assert close.read("repricing").set_index("scheme_id").loc["Single", "outcome"] == "collected"


def test_losses_carried_forward_leave_no_profit_share_on_the_watchlist(tmp_path):
    """A loss of 100,000 is carried. Next year's 60 claims on 1,800,000 make 120,000 before it."""
    rows = claims() + claims(each_month=1, first=CLOSE, claim_id="Large", paid=220_000)
    settings = {"accounts": {"carry_losses_forward": True}}
    settings["assumptions"] = STILL["assumptions"] | {"basis": "standard"}
    book = steady_book(
        tmp_path, covers(), rows, settings, commission_rate=0.6, profit_share_rate=0.5
    )
    with worked(book, "watchlist", CLOSE) as close:
        row = close.read("watchlist").iloc[0]
        assert row["combined_ratio"] == pytest.approx(1 - 110_000 / 1.8e6)
        tried = what_if(close, [Shock(premium=row["premium_change"], scheme_id=["S1"])]).query(
            "level == 'scheme'"
        )
    assert tried["combined_ratio_after"].item() == pytest.approx(0.9)


def test_the_margin_on_collected_premiums_is_no_room_to_cut_the_others(tmp_path):
    """Two covers earn 1,200 each against claims of 100: all premium could fall by 20% for 90%."""
    policies = covers(count=1, premium=100, **SOLD)
    policies += covers(count=1, policy_id="Paid", premium=3600, premium_type="single", **SOLD)
    book = steady_book(tmp_path, policies, [], SETTINGS, commission_rate=0.9 - 200 / 1920)
    with worked(book, "accounts", CLOSE) as close:
        row = close.read("repricing").iloc[0]
    assert (row["repriceable_premium"], row["premium_change"]) == pytest.approx((1200, -0.2))
