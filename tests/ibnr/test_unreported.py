"""The IBNR that the marts show, on books with five claims of 10,000 a month."""

import pandas as pd
import pytest

from tests.books import worked
from tests.steady import CLOSE, STILL, by_scheme, claims, covers, said, steady_book, total

STANDARD = {"assumptions": STILL["assumptions"] | {"basis": "standard"}}


def test_each_partner_holds_ibnr_for_its_own_delays_and_both_keep_their_frequency(tmp_path):
    rows = claims("Fast") + claims("Slow", delay=6)
    with worked(
        steady_book(tmp_path, covers("Fast") + covers("Slow"), rows), "ibnr", CLOSE
    ) as close:
        assert by_scheme(close, "reserves", "ibnr") == pytest.approx(
            {"Fast": 0, "Slow": 300_000}, abs=4000
        )
        assert close.read("assumptions")["observed_frequency"].tolist() == pytest.approx(
            [0.2] * 2, rel=0.01
        )
        assert "Slow reports claims 183 days" in said(close, "slow_reporting")


@pytest.mark.parametrize(("given", "is_followed"), [(None, True), ([], False)])
def test_a_change_of_pace_is_named_and_followed_unless_overruled(tmp_path, given, is_followed):
    rows = claims(delay=6, last="2024-06") + claims(delay=1, first="2024-07")
    settings = {"experience": {"periods": {"S1": {"reporting_changed": given}}}}
    with worked(steady_book(tmp_path, covers(), rows, settings), "ibnr", CLOSE) as close:
        assert (
            close.read("reserves")["ibnr"].item() == pytest.approx(50_000, rel=0.1)
        ) is is_followed
        assert ("changed with those of 2024-07" in said(close, "reporting_pace")) is is_followed


@pytest.mark.parametrize(("others_as_large", "load"), [(0, 0), (1, 1_950_000 * 3 / 45)])
def test_a_large_claim_is_capped_and_loaded_only_where_another_could_come(
    tmp_path, others_as_large, load
):
    policies, rows = (
        covers("Big") + covers("Near"),
        claims("Big", delay=3) + claims("Near", delay=3),
    )
    policies += covers("Big", 1, policy_id="Huge", benefit_amount=2e6, premium=0)
    policies += covers("Big", others_as_large, policy_id="Also", benefit_amount=2e6, premium=0)
    rows[200] |= {"policy_id": "Huge", "paid": 2e6}
    with worked(steady_book(tmp_path, policies, rows, STANDARD), "ibnr", CLOSE) as close:
        held, loads = (by_scheme(close, "reserves", c) for c in ("ibnr", "large_claims_ibnr"))
    assert loads == pytest.approx({"Big": load, "Near": 0})
    assert (held["Big"] - load, held["Near"]) == pytest.approx((150_000, 150_000), rel=0.04)


def test_a_month_with_nothing_reported_holds_what_the_projection_expects(tmp_path):
    """A fifth of claims used to come within their month, and the last two years were good."""
    rows = claims(each_month=4, delay=2, last="2023-12") + claims(
        each_month=2, delay=2, first="2024-01"
    )
    rows += [
        row | {"claim_id": f"Q{n}"} for n, row in enumerate(claims(each_month=1, last="2025-11"))
    ]
    with worked(steady_book(tmp_path, covers(), rows), "performance", CLOSE) as close:
        december, january = (
            total(close, "claims_incurred", f"month = '{m}-01'") for m in (CLOSE, "2026-01")
        )
    assert december == pytest.approx(january * 31 * 12 / 365, rel=1e-3)


def test_a_long_deferred_period_with_few_claims_still_reports_nothing_within_it(tmp_path):
    sick = {"cover": "disability"}
    rows = claims(each_month=4, delay=1, **sick) + claims("Long", 1, delay=4, **sick)
    book = steady_book(tmp_path, covers(**sick) + covers("Long", **sick), rows, deferred_days=20)
    schemes = book.extracts_folder(CLOSE) / "schemes.csv"
    schemes.write_text(schemes.read_text().replace("Long,FR,20", "Long,FR,90"))
    with worked(book, "reserves", CLOSE) as close:
        shares = close.read("deferred_reporting_pattern").query("deferred_days == 90")
    assert shares["share_reported"].tolist()[:3] == [0, 0, 0]


@pytest.mark.parametrize(("month", "unreported"), [("2025-11", 100_000), (CLOSE, 0)])
def test_a_quarterly_bordereau_leaves_unreported_only_the_months_since(tmp_path, month, unreported):
    rows = [
        row | {"reported_date": f"{pd.Period(row['event_date'], 'Q').end_time:%Y-%m-%d}"}
        for row in claims("Batch")
    ]
    rows = [row for row in rows if row["reported_date"][:7] <= month]
    rows += claims("Other", delay=1, at=month)
    book = steady_book(tmp_path, covers("Batch") + covers("Other"), rows, month=month)
    with worked(book, "ibnr", month) as close:
        held = by_scheme(close, "reserves", "ibnr")
        assert "Batch reports its claims every 3 months" in said(close, "reporting_cycle")
        assert not said(close, "reporting_pace") + said(close, "claims_gap")
    assert held == pytest.approx({"Batch": unreported, "Other": 50_000}, abs=4000)


def test_schemes_of_one_country_that_pay_differently_each_keep_their_own_payout(tmp_path):
    book = steady_book(
        tmp_path, covers("Part") + covers("Full"), claims("Part", paid=4000) + claims("Full")
    )
    with worked(book, "performance", CLOSE) as close:
        future = close.read("performance").query("basis == 'run_off'").groupby("scheme_id")
    each = future["claims_incurred"].sum() / future["claim_count"].sum()
    assert each.to_dict() == pytest.approx({"Full": 10_000, "Part": 4000})
