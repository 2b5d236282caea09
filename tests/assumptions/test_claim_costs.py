"""Frequency and cost are measured apart, and must be measured on the same claims."""

import pytest

from lossbook.steps.reserves.claims import accepted_claims
from tests.books import rules_found, worked, write_book

COVER = {"cover": "disability"}
SCHEME = COVER | {"deferred_days": 30}
POLICY = COVER | {"start_date": "2024-01-01", "benefit_amount": 300}
#: 90 days, of which 60 are paid.
CLAIM = COVER | {"event_date": "2024-11-02", "end_date": "2025-01-30", "status": "closed"}


def book_of(folder, claims, **terms):
    return write_book(
        folder,
        {"quality": {"history": {"Bank": "complete"}}},
        schemes=[SCHEME],
        policies=[POLICY | terms | {"policy_id": n} for n in range(len(claims))],
        claims=[CLAIM | {"claim_id": n, "policy_id": n} | c for n, c in enumerate(claims)],
    )


def test_claims_cut_short_by_the_end_of_their_cover_are_not_taken_as_underpaid(tmp_path):
    book = book_of(tmp_path, [{"paid": 300}] * 60, term_months=12)
    with worked(book, "assumptions") as close:
        assert close.value("SELECT payout_factor FROM assumptions") == 1
        assert "disability_paid_off_terms" not in rules_found(close)


def test_claims_closed_before_any_benefit_was_due_do_not_raise_the_frequency(tmp_path):
    nil = [{"paid": 0, "end_date": "2024-12-01"}, {"paid": 0, "end_date": ""}]
    owed = [{"paid": 600}, {"paid": 0}, {"paid": 0, "end_date": "", "status": "open"}]
    with worked(book_of(tmp_path, nil + owed), "assumptions") as close:
        assert close.value("SELECT claim_count FROM assumptions") == 3
        assert close.value("SELECT row_count FROM quality_findings WHERE rule = 'nil_claims'") == 2


def test_a_claim_before_its_loan_starts_has_the_first_instalment_as_its_benefit(tmp_path):
    loan = {"loan_amount": 1_200, "loan_term_months": 12, "loan_start_date": "2025-01-01"}
    with worked(book_of(tmp_path, [{}], benefit_amount="", **loan), "covers") as close:
        assert accepted_claims(close)["benefit"].item() == pytest.approx(100)
