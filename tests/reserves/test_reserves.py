import pytest

from tests.books import rules_found, worked, write_book

SCHEME = {"cover": "disability", "deferred_days": 30, "max_benefit_months": 12}
POLICY = {
    "cover": "disability",
    "start_date": "2023-01-01",
    "term_months": 120,
    "benefit_amount": 600,
}
#: On claim for 90 days at the close, of which 60 are payable and 30 paid.
OPEN = {"cover": "disability", "event_date": "2025-07-03", "status": "open", "paid": 600}
#: A mean as long as the limit means that no claim ends before it.
NEVER_RECOVER = {"assumptions": {"covers": {"disability": {"claim_months": 12}}}}


def test_an_open_claim_is_reserved_for_its_arrears_and_its_future(tmp_path):
    book = write_book(
        tmp_path,
        NEVER_RECOVER,
        schemes=[SCHEME],
        policies=[
            POLICY,
            POLICY | {"policy_id": "P2"},
            POLICY | {"policy_id": "P3", "start_date": "2024-10-31", "term_months": 12},
        ],
        claims=[
            OPEN,
            OPEN | {"claim_id": "C2", "policy_id": "P2", "reserve": 1100},
            OPEN | {"claim_id": "C3", "policy_id": "P3"},
        ],
    )
    with worked(book, "ibnr") as close:
        reserves = close.execute("FROM claim_reserves ORDER BY claim_key").df()
        payments = close.execute("FROM reserve_payments ORDER BY month").df()
        assert {"reserve_estimated", "no_ibnr"} <= rules_found(close)
    # C1 is owed 11 more months. C3 is owed one, and its cover ends 30 days after the close.
    assert reserves["reserve"].tolist() == pytest.approx([6600, 1100, 1200], rel=1e-6)
    assert reserves["source"].tolist() == ["estimated", "given", "estimated"]
    assert payments["amount"].tolist() == pytest.approx([1200 + 200 + 1200] + [700] * 9, rel=1e-6)
    assert str(payments["month"][0].date()) == "2025-10-01"


def test_an_open_lump_sum_is_reserved_at_the_insured_balance_less_what_is_paid(tmp_path):
    loan = {"loan_amount": 24_000, "loan_rate": 0, "loan_term_months": 24, "insured_share": 0.5}
    book = write_book(
        tmp_path,
        policies=[loan | {"benefit_amount": ""}],
        claims=[{"status": "open", "paid": 1000}],
    )
    with worked(book, "reserves") as close:
        assert close.value("SELECT reserve FROM claim_reserves") == pytest.approx(19_000 / 2 - 1000)


def test_a_book_with_no_claims_holds_no_reserves_and_says_why(tmp_path):
    with worked(write_book(tmp_path), "ibnr") as close:
        assert close.count("reserve_payments") == close.count("ibnr") == 0
        assert "no_ibnr" in rules_found(close)


def test_an_assumed_delay_and_prior_give_ibnr_without_any_reporting_date(tmp_path):
    settings = {"reserving": {"mean_delay_days": 30.4375, "prior_loss_ratio": {"death": "50%"}}}
    policy = {"start_date": "2020-01-01", "term_months": 120}
    with worked(write_book(tmp_path, settings, policies=[policy]), "ibnr") as close:
        # With a mean delay of a month, one month's claims are always unreported.
        assert close.value("SELECT sum(ibnr) FROM ibnr") == pytest.approx(5)
        assert close.value("SELECT sum(amount) FROM reserve_payments") == pytest.approx(5)
        assert "assumed_reporting_delay" in rules_found(close)


def test_one_late_claim_gives_a_small_ibnr_and_a_finding(tmp_path):
    claim = {"event_date": "2025-02-10", "reported_date": "2025-09-20", "status": "closed"}
    policies = [{"policy_id": f"P{n}"} for n in range(1, 20)]
    with worked(write_book(tmp_path, policies=policies, claims=[claim]), "ibnr") as close:
        assert 0 < close.value("SELECT sum(ibnr) FROM ibnr") < 5000
        assert "thin_reporting_delays" in rules_found(close)
