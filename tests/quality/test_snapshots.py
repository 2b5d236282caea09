"""Snapshots whose identifiers or history do not mean what they usually do."""

from datetime import date

import pytest

from tests.books import worked, write_book
from tests.quality.closes import closed


@pytest.mark.parametrize(
    "ages",
    [
        [{"birth_date": "1960-01-01"}, {"birth_date": "1990-01-01"}],
        [{"birth_date": "", "entry_age": 65}, {"birth_date": "", "entry_age": 35}],
    ],
)
def test_an_insured_id_that_is_a_rank_on_the_policy_does_not_join_strangers(tmp_path, ages):
    first = {"insured_id": "1", "exit_date": "2025-06-30"}
    policies = [first | ages[0], first | ages[1] | {"policy_id": "P2"}]
    with worked(write_book(tmp_path, policies=policies, claims=[{}]), "checked_extracts") as close:
        covers = close.execute("SELECT person_id, exit_reason FROM policies ORDER BY cover_id")
        assert covers.fetchall() == [(0, "death"), (1, "lapse")]


def test_a_snapshot_with_only_its_own_months_exits_is_observed_from_its_first_close(tmp_path):
    staying = [{"policy_id": n, "start_date": "2020-01-01", "term_months": 240} for n in range(20)]

    def snapshot(month):
        leaving = {"policy_id": month, "exit_date": f"{month}-15"}
        return write_book(tmp_path, month=month, policies=[*staying, leaving])

    closed(snapshot("2025-03"), "2025-03")
    with worked(snapshot("2025-09"), "checked_extracts") as close:
        assert close.value("SELECT observed_from FROM deliveries") == date(2025, 4, 1)


def test_a_rejected_row_is_priced_on_its_current_premium_like_any_other(tmp_path):
    # Instalments of 120, 110... 40 on a loan that falls by a twelfth each month.
    loan = {"loan_amount": 1_200, "loan_term_months": 12, "term_months": 12, "premium": 40}
    book = write_book(
        tmp_path,
        {"premiums": {"current": True}, "quality": {"history": {"Bank": "complete"}}},
        schemes=[{"premium_basis": "outstanding_balance"}],
        policies=[loan, loan | {"policy_id": "P2", "insured_share": 50}],
        ledger=[{"period": "2025", "account": "written_premium", "amount": 1_440}],
    )
    with worked(book, "reconciliation") as close:
        line = close.execute("SELECT extract_amount, rejected_amount FROM reconciliation")
        assert line.fetchone() == pytest.approx((720, 720))
