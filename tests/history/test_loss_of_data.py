"""A close is blocked when data goes missing without a word, and `check` says so first."""

import pytest
import yaml

from orchestration.cli import main
from tests.books import worked, write_book
from tests.quality.closes import closed

AUGUST, SEPTEMBER = "2025-08", "2025-09"
#: By partner: its delivery, its covers in August, and how many September's file lacks.
PARTNERS = {
    "a fifth": ("full", 50, 10),
    "full": ("full", 50, 11),
    "in force": ("in_force", 50, 11),
    "changes": ("changes", 50, 49),
    "small": ("full", 49, 40),
    "late": ("full", 50, 50),
    "expiring": ("in_force", 50, 20),
    "accepted": ({"accept_loss": SEPTEMBER}, 50, 30),
}


def deliver(folder, month, claims=()):
    policies = [
        {
            "scheme_id": name,
            "policy_id": n,
            "term_months": 9 if name == "expiring" and n < lost else 24,
        }
        for name, (_, had, lost) in PARTNERS.items()
        for n in range(lost * (month == SEPTEMBER), had)
    ]
    schemes = [{"scheme_id": name, "partner": name} for name in PARTNERS]
    settings = {"deliveries": {name: kind for name, (kind, *_) in PARTNERS.items()}}
    return write_book(folder, settings, month, schemes=schemes, policies=policies, claims=claims)


def blocking(book):
    with worked(book, "checked_extracts") as close:
        rows = close.read("quality_findings").query("severity == 'blocking'")
    return dict(zip(rows["rule"], rows["message"], strict=True))


def test_check_names_the_partners_that_lose_over_a_fifth_of_their_covers(tmp_path, capsys):
    closed(deliver(tmp_path, AUGUST), AUGUST, "checked_extracts")
    assert main(["check", str(deliver(tmp_path, SEPTEMBER).root)]) == 1
    printed = " ".join(capsys.readouterr().out.split())
    assert "stated exit: full (11 of 50), in force (11 of 50). " in printed
    assert "deliveries: {PARTNER: changes}" in printed
    assert "movements.vanished_policy" in printed


def test_changes_need_the_month_before_and_its_database(tmp_path):
    book = deliver(tmp_path, AUGUST)
    deliver(tmp_path, SEPTEMBER)
    book.close_folder(AUGUST).mkdir(parents=True)
    book.finished_marker(AUGUST).touch()
    assert blocking(book).keys() == {"changes_skipped", "previous_close_deleted"}


@pytest.mark.parametrize(
    ("kept", "lost", "blocks"), [(940, 60, True), (950, 50, False), (0, 9, False)]
)
def test_rejected_claims_block_if_large_against_both_claims_and_premium(
    tmp_path, kept, lost, blocks
):
    """The premium to date is 900."""
    claims = [{"paid": kept}, {"claim_id": "C2", "policy_id": "P2", "paid": lost}]
    book = write_book(tmp_path, policies=[{"premium": 100}], claims=claims)
    assert ("lost_claims" in blocking(book)) == blocks
    if blocks:
        accepted = {"quality": {"severity": {"claims": {"lost_claims": "warning"}}}}
        book.settings_file.write_text(yaml.safe_dump(accepted))
        assert not blocking(book)


@pytest.mark.parametrize(("others", "blocks"), [(0, True), (2, True), (30, False)])
def test_a_claim_whose_cost_cannot_be_read_counts_at_the_mean(tmp_path, others, blocks):
    readable = [{"claim_id": f"C{n}", "paid": 100} for n in range(others)]
    book = write_book(tmp_path, claims=[{"claim_id": "Unread", "paid": "#REF!"}, *readable])
    assert ("lost_claims" in blocking(book)) == blocks
