"""Ledgers worked out by hand. Each policy pays 100 a month from 1 January 2025."""

import pytest

from lossbook.settings.quality import ReconciliationSettings
from quality.reconciliation import reconcile
from tests.books import query, worked, write_book
from tests.quality.closes import closed

SCHEMES = [
    {"commission_rate": 0.2},
    {"scheme_id": "S2", "partner": "Låne", "country": "SE", "currency": "SEK"},
    {"scheme_id": "S3", "partner": "Third", "commission_rate": 0.1},
]
POLICIES = [
    {"premium": 100},
    {"premium": 100, "policy_id": "P2", "exit_date": "2025-06-30", "exit_reason": "death"},
    {"premium": 100, "policy_id": "P3", "scheme_id": "S2", "exit_date": "2025-03-31"},
    {"premium": 2_400, "policy_id": "P4", "scheme_id": "S3", "premium_type": "single"}
    | {"exit_date": "2025-06-30"},
    {"premium": 100, "policy_id": "bad", "loan_rate": 4},
    {"premium": 100},
]
CLAIMS = [
    {"policy_id": "P2", "status": "closed", "paid": 1_000},
    {"claim_id": "lost", "policy_id": "bad", "status": "closed", "paid": 100},
]
PAYMENTS = [
    {"claim_id": "C1", "payment_date": "2025-07-31", "amount": 600},
    {"claim_id": "C1", "payment_date": "2025-08-01", "amount": 400},
    {"claim_id": "lost", "payment_date": "2025-08-02", "amount": 100},
]


def line(period, account, amount, **keys):
    return {"period": period, "account": account, "amount": amount, **keys}


LEDGER = [
    line("2025", "written_premium", 2_700, partner="BANK"),
    line("2025", "written_premium", 300, partner="Låne", currency="SEK"),
    line("2025", "written_premium", 500, partner="Bulk"),
    line("2025", "commission", 360),
    line("2025", "refunds", 1_750, country="FR"),
    line("2025-02", "earned_premium", 300),
    line("2025-02", "earned_premium", 100, currency="SEK"),
    line("2025-03", "earned_premium", 10.5, scheme_id="S2"),
    line("2025-08", "claims_paid", 500),
    line("2025-09", "claims_incurred", 0),
    line("2025-10", "written_premium", 100),
]


@pytest.fixture(scope="module")
def close(tmp_path_factory):
    book = write_book(
        tmp_path_factory.mktemp("ledger"),
        {"fx": {"SEK": 0.1}},
        schemes=SCHEMES,
        policies=POLICIES,
        claims=CLAIMS,
        payments=PAYMENTS,
        ledger=LEDGER,
    )
    with worked(book, "reconciliation") as close:
        yield close


def compared(close, where, columns="extract_amount, ledger_amount, status"):
    [row] = close.execute(f"SELECT {columns} FROM reconciliation WHERE {where}").fetchall()
    return pytest.approx(row)


def with_settings(close, **settings):
    changed = close.settings.model_copy(
        update={"reconciliation": ReconciliationSettings(**settings)}
    )
    return type(close)(close.book, close.month, changed, close.db)


def test_rejected_rows_explain_their_part_of_a_gap_and_copies_none(close):
    columns = "extract_amount, gap_ratio, status, rejected_amount, unexplained_gap, explained_share"
    assert compared(close, "partner = 'Bank'", columns) == (1_500, -4 / 9, "break", 900, -300, 0.75)


def test_a_line_is_compared_in_its_own_currency(close):
    assert compared(close, "partner = 'Låne'") == (300, 300, "ok")


def test_a_line_kept_in_two_currencies_is_split_by_the_schemes_own(close):
    assert compared(close, "period = '2025-02' AND currency = 'EUR'") == (300, 300, "ok")
    assert compared(close, "period = '2025-02' AND currency = 'SEK'") == (100, 100, "ok")


def test_lines_on_one_side_only_are_breaks(close):
    columns = "extract_amount, ledger_amount, status, side"
    assert compared(close, "partner = 'Bulk'", columns) == (0, 500, "break", "ledger_only")
    assert compared(close, "partner = 'Third'", columns) == (2_400, 0, "break", "extracts_only")


def test_a_gap_of_two_to_five_percent_is_a_warning(close):
    assert compared(close, "account = 'refunds' AND country = 'FR'") == (1_800, 1_750, "warning")


def test_a_gap_under_the_minimum_amount_is_no_warning(close):
    assert compared(close, "scheme_id = 'S2'") == (10, 10.5, "ok")


def test_commission_is_on_written_premium_less_refunds_unless_set_otherwise(close):
    assert compared(close, "account = 'commission'") == (300 + 60, 360, "ok")
    reconcile(with_settings(close, commission_basis="written"))
    assert compared(close, "account = 'commission'") == (300 + 240, 360, "break")
    reconcile(close)


def test_claims_paid_go_by_payment_date(close):
    reconcile(close)
    where = "account = 'claims_paid'"
    assert compared(close, where, "extract_amount, rejected_amount") == (400, 100)


@pytest.mark.parametrize("period", ["2025-09", "2025-10"])
def test_what_the_extracts_cannot_give_is_not_comparable(close, period):
    found = compared(close, f"period = '{period}'", "extract_amount, gap, status")
    assert found == (None, None, "not_comparable")


def test_breaks_block_only_above_the_total_that_is_set(close):
    [usual] = [f for f in reconcile(close) if f.rule == "ledger_break"]
    # Bank, Bulk, Third and claims paid, then March's earned premium of S1 and S3.
    assert usual.amount == pytest.approx(1_200 + 500 + 2_400 + 100 + 200 + 100)
    assert usual.severity == "warning"
    assert "of which rejected rows explain 75%" in usual.message
    assert reconcile(with_settings(close, block_above=4_501))[0].severity == "warning"
    assert reconcile(with_settings(close, block_above=4_499))[0].severity == "blocking"


def test_without_payments_claims_come_from_two_consecutive_closes(tmp_path):
    book = {
        "schemes": [{"cover": "disability", "currency": "SEK"}],
        "policies": [{"cover": "disability", "exit_date": "2025-07-31"}],
    }
    claim = {"cover": "disability", "status": "open"}
    dropped = claim | {"claim_id": "dropped", "event_date": "2025-02-01", "paid": 70, "reserve": 5}
    august = [claim | {"paid": 100, "reserve": 500}, dropped]
    closed(write_book(tmp_path, {"fx": {"SEK": 0.1}}, "2025-08", claims=august, **book), "2025-08")
    september = [
        claim | {"paid": 250, "reserve": 400},
        claim | {"claim_id": "new", "event_date": "2025-07-01", "paid": 30, "reserve": 60},
    ]
    ledger = [
        line("2025-09", "claims_paid", 150 + 30, currency="SEK"),
        line("2025-09", "claims_incurred", 180 + 460 - 505, currency="SEK"),
        line("2025", "claims_paid", 250 + 30 + 70, currency="SEK"),
        line("2025-08", "claims_paid", 1, currency="SEK"),
    ]
    later = write_book(tmp_path, {"fx": {"SEK": 0.2}}, claims=september, ledger=ledger, **book)
    with worked(later, "reconciliation") as close:
        found = close.execute("SELECT period, round(gap, 6), status FROM reconciliation").fetchall()
    assert found == [
        ("2025", 0, "ok"),
        ("2025-08", None, "not_comparable"),
        ("2025-09", 0, "ok"),
        ("2025-09", 0, "ok"),
    ]


def test_the_small_book_agrees_with_its_ledger_but_for_finauto(small_book):
    lines = query(small_book, "FROM reconciliation ORDER BY abs(gap_ratio) DESC")
    worst = lines.iloc[0]
    assert (worst["partner"], worst["account"]) == ("Finauto", "earned_premium")
    assert round(worst["gap_ratio"], 3) == 0.076
    assert list(lines["status"]) == ["break"] + ["ok"] * 11
    assert lines["gap"][1:].abs().max() < 0.01
