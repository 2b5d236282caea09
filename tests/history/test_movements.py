"""August's snapshot, then September's. Each policy pays 10 a month, so 120 a year."""

import csv
from datetime import date

import pytest

from quality.rules import RULES
from tests.books import query, worked, write_book
from tests.quality.closes import closed

SCHEMES = [
    {},
    {"scheme_id": "S2", "partner": "Silent"},
    {"scheme_id": "S3", "partner": "Survivors"},
]
SURVIVOR = {"scheme_id": "S3", "start_date": "2005-01-01", "term_months": 360}
ENDED = {"exit_date": "2025-06-10", "exit_reason": "death"}

# Each policy as it is in August and in September, or None where it is absent.
POLICIES = {
    "stays": ({}, {}),
    "ended": (ENDED, ENDED),
    "new": (None, {"start_date": "2025-09-01"}),
    "sold ahead": ({"start_date": "2025-09-30"}, {"start_date": "2025-09-30"}),
    "brief": (None, {"start_date": "2025-09-02", "exit_date": "2025-09-20"}),
    "future": (None, {"start_date": "2025-10-01"}),
    "lapses": ({}, {"exit_date": "2025-09-30"}),
    "dies": ({}, {"exit_date": "2025-09-01", "exit_reason": "death"}),
    "expires": ({"term_months": 9, "premium_type": "single", "premium": 273},) * 2,
    "vanished_policy": ({}, None),
    "newly_rejected": ({}, {"loan_rate": 4}),
    "backdated_start": (None, {"start_date": "2025-08-31"}),
    "backdated_exit": ({}, {"exit_date": "2025-08-31"}),
    "postponed_start": ({}, {"start_date": "2025-10-01"}),
    "reinstated_policy": ({"exit_date": "2025-05-01"}, {}),
    "changed_premium": ({}, {"premium": 15}),
    "missing_partner": ({"scheme_id": "S2"}, None),
    "assumed_exit": (SURVIVOR, None),
    "survives": (SURVIVOR, SURVIVOR),
    "survives too": (SURVIVOR, SURVIVOR),
    "leaves": (SURVIVOR, SURVIVOR | {"exit_date": "2025-09-15"}),
}
CLAIM = {"policy_id": "ended", "status": "closed", "paid": 100}
CLAIMS = {
    "steady": (CLAIM, CLAIM),
    "reopened_claim": (CLAIM, CLAIM | {"status": "open", "reserve": 40}),
    "vanished_claim": (CLAIM, None),
}


def snapshot(folder, month, side):
    def rows(cases, key):
        return [{key: name} | case[side] for name, case in cases.items() if case[side] is not None]

    policies, claims = rows(POLICIES, "policy_id"), rows(CLAIMS, "claim_id")
    return write_book(folder, None, month, schemes=SCHEMES, policies=policies, claims=claims)


@pytest.fixture(scope="module")
def close(tmp_path_factory):
    folder = tmp_path_factory.mktemp("movements")
    closed(snapshot(folder, "2025-08", 0), "2025-08", "movements")
    with worked(snapshot(folder, "2025-09", 1), "movements") as close:
        yield close


def movements(close, partner, measure):
    names = ("opening", "new", "lapsed", "died", "expired", "corrections", "closing")
    columns = ", ".join(f"{name}_{measure}" for name in names)
    [row] = close.execute(
        f"SELECT {columns} FROM movements WHERE partner = $p", p=partner
    ).fetchall()
    return row


def test_covers_move_from_opening_to_closing(close):
    assert movements(close, "Bank", "covers") == (9, 3, 2, 1, 1, 2 - 3, 7)


def test_premium_moves_with_them(close):
    # The single premium is 273 for 273 days. The changed premium adds 60 a year.
    expected = (8 * 120 + 365.25, 360, 240, 120, 365.25, -120 + 60, 7 * 120 + 60)
    assert movements(close, "Bank", "premium") == pytest.approx(expected)


def test_a_missing_partner_is_carried_forward_and_named(close):
    assert movements(close, "Silent", "covers") == (1, 0, 0, 0, 0, 0, 1)
    message = close.value("SELECT message FROM quality_findings WHERE rule = 'missing_partner'")
    assert "Silent (no policies after 2025-08-31" in message


def test_a_policy_that_leaves_a_snapshot_of_policies_in_force_has_lapsed(close):
    assert movements(close, "Survivors", "covers") == (4, 0, 2, 0, 0, 0, 2)


def test_a_snapshot_of_policies_in_force_stays_observed_from_its_first_close(close):
    found = close.execute("SELECT scheme_id, observed_from FROM deliveries").fetchall()
    assert found == [("S1", None), ("S2", None), ("S3", date(2025, 9, 1))]
    message = close.value("SELECT message FROM quality_findings WHERE rule = 'incomplete_history'")
    assert "Survivors" in message


def test_each_restatement_is_named_in_the_closes_file_and_nothing_else_is(close):
    path = close.book.close_folder(close.month) / "movements.csv"
    with path.open(encoding="utf-8-sig", newline="") as file:
        named = [(row["rule"], row["policy_id"] or row["claim_id"]) for row in csv.DictReader(file)]
    assert named == [
        (rule, rule) for rule in sorted(RULES["movements"].keys() - {"missing_partner"})
    ]


@pytest.mark.parametrize(
    ("rule", "amount"),
    [
        ("vanished_policy", 120),
        ("changed_premium", 60),
        ("reopened_claim", 40),
        ("vanished_claim", -100),
    ],
)
def test_restatements_are_priced(close, rule, amount):
    found = close.value("SELECT amount FROM quality_findings WHERE rule = $rule", rule=rule)
    assert found == pytest.approx(amount)


def test_a_first_close_opens_on_its_own_snapshot_and_agrees_with_performance(small_book):
    moved = query(small_book, "SELECT sum(COLUMNS('.*_covers')) FROM movements").iloc[0]
    in_force = query(
        small_book,
        "SELECT sum(covers_in_force) AS covers FROM performance "
        "WHERE basis = 'actual' AND month >= '2025-08-01' GROUP BY month ORDER BY month",
    )
    opening, new, lapsed, died, expired, corrections, closing, _ = moved
    assert [opening, closing] == list(in_force["covers"])
    assert (corrections, opening + new - lapsed - died - expired) == (0, closing)
