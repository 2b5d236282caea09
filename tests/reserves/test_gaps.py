"""Missing claims and exits are not good experience, and a mass lapse is not a rate."""

import numpy as np
import pandas as pd
import pytest

from lossbook.reserving import gaps
from lossbook.reserving.pace import changes_of_pace
from tests.books import worked, write_book
from tests.steady import CLOSE, COVER, STILL, claims, covers, said, steady_book, total

NEXT_YEAR, THIS_YEAR = "year(month) = 2026", "year(month) = 2025"


def overruled(**periods):
    return {"experience": {"periods": {"S1": periods}}}


@pytest.mark.parametrize("still_coming", [0, 3])
def test_claims_that_stop_or_thin_out_are_named_and_held_as_ibnr(tmp_path, still_coming):
    rows = claims(each_month=10, last="2025-06") + claims(each_month=still_coming, first="2025-07")
    with worked(steady_book(tmp_path, covers(), rows), "performance", CLOSE) as close:
        assert total(close, "claims_incurred", THIS_YEAR) == pytest.approx(1_200_000, rel=0.02)
        assert total(close, "claim_count", NEXT_YEAR) == pytest.approx(120, rel=0.02)
        fall = "thin out" if still_coming else "stop"
        assert f"claims of S1 {fall} after 2025-06" in said(close, "claims_gap")


def test_a_gap_is_one_schemes_own_and_a_change_of_mix_is_none(tmp_path):
    policies = (
        covers("Whole")
        + covers("Cut")
        + covers("Old")
        + covers("New", 1500, start_date="2025-03-01")
    )
    rows = (
        claims("Whole")
        + claims("Cut", last="2025-02")
        + claims("Old")
        + claims("New", 1, first="2025-03")
    )
    partners = {"Whole": "P", "Cut": "P", "Old": "Q", "New": "Q"}
    schemes = [{"scheme_id": s, "partner": p, "cover": COVER} for s, p in partners.items()]
    settings = STILL | {"quality": {"history": {"P": "complete", "Q": "complete"}}}
    book = write_book(tmp_path, settings, CLOSE, schemes=schemes, policies=policies, claims=rows)
    with worked(book, "ibnr", CLOSE) as close:
        held = close.read("reserves").set_index("scheme_id")["ibnr"]
        assert "claims of P (Cut critical_illness) stop after 2025-02" in said(close, "claims_gap")
    assert held.to_dict() == pytest.approx(
        {"Whole": 0, "Cut": 500_000, "Old": 0, "New": 0}, rel=0.1
    )


def test_a_partner_said_to_have_sent_no_claim_holds_them_all_as_ibnr(tmp_path):
    book = steady_book(
        tmp_path, covers(start_date="2025-01-01"), [], overruled(claims_to="2024-12")
    )
    with worked(book, "ibnr", CLOSE) as close:
        assert close.read("reserves")["ibnr"].item() == pytest.approx(600_000)


def test_a_gap_can_be_declared_real(tmp_path):
    rows = claims(each_month=10, last="2025-06")
    book = steady_book(tmp_path, covers(), rows, overruled(claims_to="complete"))
    with worked(book, "performance", CLOSE) as close:
        assert total(close, "claims_incurred", THIS_YEAR) == 600_000
        assert not said(close, "claims_gap")


@pytest.mark.parametrize("settings", [None, overruled(claims_from="2025-01")])
def test_a_file_of_the_claims_open_since_a_day_gives_what_the_whole_file_would(tmp_path, settings):
    """Each month, eight claims last 30 days and two 300: 2.8 months' benefit on average."""
    sick, rows = {"cover": "disability"}, []
    for n, row in enumerate(claims(each_month=10, **sick)):
        start, days = pd.Timestamp(row["event_date"]), 300 if n % 5 == 0 else 30
        end = start + pd.Timedelta(days=days - 1)
        if end > pd.Timestamp("2025-12-31"):
            rows.append(row | {"status": "open", "paid": 0, "end_date": ""})
        elif end.year == 2025:
            rows.append(row | {"paid": 10 * days, "end_date": f"{end:%Y-%m-%d}"})
    book = steady_book(tmp_path, covers(benefit_amount=300, **sick), rows, settings)
    with worked(book, "performance", CLOSE) as close:
        assert total(close, "claim_count", NEXT_YEAR) == pytest.approx(120, rel=0.05)
        assert total(close, "claims_incurred", NEXT_YEAR) == pytest.approx(120 * 840, rel=0.1)
        assert "complete only from 2025-01" in said(close, "claims_gap")


def test_a_first_year_whose_claims_all_find_their_policy_is_experience(tmp_path):
    policies = covers(start_date="2025-01-01", term_months=12)
    settings = {"assumptions": {"lapse": [0], "mortality": {"usage": 0}}}
    rows = claims(each_month=10, first="2025-01")
    book = write_book(
        tmp_path, settings, CLOSE, schemes=[{"cover": COVER}], policies=policies, claims=rows
    )
    with worked(book, "performance", CLOSE) as close:
        assert total(close, "claim_count", NEXT_YEAR) == pytest.approx(120, rel=0.05)


def lapsing(last="2025-12", at_once=0):
    """1% of 2,000 covers leave each month, and `at_once` more in March 2024."""
    policies, gone = covers(count=2000), 0
    for month in pd.period_range("2022-01", last, freq="M"):
        leaving = round((2000 - gone) / 100) + at_once * (month == pd.Period("2024-03"))
        for policy in policies[gone : gone + leaving]:
            policy["exit_date"] = f"{month}-15"
        gone += leaving
    return policies


@pytest.mark.parametrize(
    ("policies", "rule", "words"),
    [
        (lapsing(at_once=500), "mass_lapse", "S1 had a mass lapse in 2024-03"),
        (lapsing(last="2025-03"), "exits_gap", "lapses of S1 stop after 2025-03"),
    ],
    ids=["mass lapse", "exits stop"],
)
def test_lapses_keep_their_usual_rate_unless_overruled(tmp_path, policies, rule, words):
    rates = {"assumptions": STILL["assumptions"] | {"lapse": [0.1]}}

    def left_next_year(settings):
        book = steady_book(tmp_path, policies, [], rates | settings)
        with worked(book, "performance", CLOSE) as close:
            ends = (total(close, "covers_in_force", f"month = '{y}-12-01'") for y in (2026, 2025))
            return 1 - np.divide(*ends), said(close, rule)

    share, message = left_next_year({})
    assert share == pytest.approx(1 - 0.99**12, abs=0.005)
    assert words in message
    share, message = left_next_year(overruled(mass_lapses=[], exits_to="complete"))
    assert (share != pytest.approx(1 - 0.99**12, abs=0.005), message) == (True, "")


@pytest.mark.quick
def test_chance_and_seasons_are_seldom_taken_for_a_gap_or_a_change():
    rng, volume, alarms = np.random.default_rng(0), np.ones(72), 0
    seasons = 1 + 0.3 * np.sin(np.arange(72) * np.pi / 6)
    delays = np.diff(1 - 0.6 ** np.arange(14))[None, None, :] * (
        np.arange(13) <= np.arange(72)[:, None]
    )
    for mean in np.repeat([0.5, 3, 20, 500], 50):
        count = 1.0 * rng.poisson(mean * seasons)
        alarms += bool(gaps.recent_gap(count, volume, 0.6, gaps.RARE))
        alarms += bool(gaps.months_of_whole_history(count, count, volume, volume, gaps.RARE))
        alarms += len(gaps.one_off_months(count, volume))
        alarms += len(changes_of_pace(1.0 * rng.poisson(mean * delays)))
    assert alarms <= 1
