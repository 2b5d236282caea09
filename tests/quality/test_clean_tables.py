"""The shapes that extracts come in, and the covers and claims that they stand for."""

from datetime import date

import pytest

from tests.books import worked, write_book

SCHEMES = [
    {},
    {"cover": "disability"},
    {"scheme_id": "S2", "partner": "Nord", "currency": "SEK", "max_age": 65},
    {"scheme_id": "ALL", "premium_share": 0.5},
    {"scheme_id": "ALL", "cover": "disability", "premium_share": 0.3, "max_age": 65},
    {"scheme_id": "ALL", "cover": "unemployment", "premium_share": 0.2},
]
WHOLE = {"scheme_id": "ALL", "cover": "", "benefit_amount": "", "lump_sum": 9_000}
WHOLE |= {"monthly_benefit": 300, "premium": 70}
B = {"insured_id": "B", "birth_date": "1982-01-01"}
SICKNESS = {"cover": "disability", "benefit_amount": 500}
POLICIES = [
    {"policy_id": "term"},
    {"policy_id": "end", "end_date": "2025-12-15"},
    {"policy_id": "loan", "term_months": "", "loan_amount": 5_000, "loan_term_months": 60}
    | {"loan_start_date": "2024-03-10"},
    {"policy_id": "leap", "scheme_id": "S2", "birth_date": "1964-02-29", "term_months": 120},
    {"policy_id": "aged", "birth_date": "", "entry_age": 40, "term_months": ""},
    {"policy_id": "later", "exit_date": "2025-10-01"},
    {"policy_id": "ran out", "end_date": "2025-03-31", "exit_date": "2025-03-31"},
    {"policy_id": "blank", "exit_date": "2025-09-30", "sex": ""},
    WHOLE | {"policy_id": "whole"},
    WHOLE | {"policy_id": "old", "birth_date": "1958-01-01"},
    WHOLE | {"policy_id": "overlap", "premium": 1},
    {"policy_id": "overlap", "scheme_id": "ALL", "premium": 1},
    {"policy_id": "couple", "insured_id": "A"},
    B | {"policy_id": "couple", "exit_date": "2025-06-10"},
    B | SICKNESS | {"policy_id": "second", "exit_date": "2025-06-10"},
    B | {"policy_id": "first", "exit_date": "2025-02-01"},
    {"policy_id": "reused", "exit_date": "2025-06-10", "exit_reason": "lapse"},
    {"policy_id": "reused", "scheme_id": "S2", "insured_id": "A", "exit_date": "2025-06-10"},
    {"policy_id": "shadow"},
    {"policy_id": "shadow", "scheme_id": "S2", "premium": "?"},
]  # fmt: skip
SICK = {"policy_id": "whole", "cover": "disability", "paid": 300}
CLAIMS = [
    {"claim_id": "B", "policy_id": "couple", "insured_id": "B"},
    {"claim_id": "same", "policy_id": "reused", "scheme_id": "S2", "reserve": 1_000},
    {"claim_id": "same", "policy_id": "reused", "scheme_id": "S1"},
    {"claim_id": "shadow", "policy_id": "shadow"},
    SICK | {"claim_id": "running", "reported_date": "2025-10-03", "end_date": "2025-11-30"},
    SICK | {"claim_id": "over", "event_date": "2025-03-01", "end_date": "2025-04-01"},
]
PAYMENTS = [{"claim_id": "same", "scheme_id": "S2", "payment_date": "2025-07-01", "amount": 10_000}]


@pytest.fixture(scope="module")
def close(tmp_path_factory):
    book = write_book(
        tmp_path_factory.mktemp("shapes"),
        {"fx": {"SEK": 0.1}},
        schemes=SCHEMES,
        policies=POLICIES,
        claims=CLAIMS,
        payments=PAYMENTS,
    )
    with worked(book, "checked_extracts") as close:
        yield close


def covers(close, policy, columns):
    sql = f"SELECT {columns} FROM policies WHERE policy_id = $id ORDER BY cover_id"
    return close.execute(sql, id=policy).fetchall()


@pytest.mark.parametrize(
    ("policy", "last_day"),
    [
        ("end", date(2025, 12, 15)),
        ("term", date(2026, 12, 31)),
        ("loan", date(2029, 3, 9)),
        ("leap", date(2029, 2, 27)),
        ("aged", date(2094, 6, 30)),
    ],
)
def test_a_cover_ends_by_its_date_its_term_its_loan_or_its_age_limit(close, policy, last_day):
    assert covers(close, policy, "last_day") == [(last_day,)]


def test_an_entry_age_means_born_that_many_years_and_six_months_before(close):
    assert covers(close, "aged", "birth_date") == [(date(1984, 7, 1),)]


@pytest.mark.parametrize("policy", ["later", "ran out"])
def test_an_exit_after_the_close_or_on_the_last_day_does_not_count(close, policy):
    assert covers(close, policy, "exit_date, exit_reason") == [(None, None)]


def test_blanks_take_their_defaults(close):
    columns = "exit_reason, sex, smoker, repayment, insured_share, deferral_months"
    assert covers(close, "blank", columns) == [("lapse", "U", "unknown", "annuity", 1, 0)]
    scheme = "SELECT product, currency, refund_rate, earning_rule, max_age, max_benefit_months"
    found = close.execute(f"{scheme} FROM schemes WHERE scheme_id = 'S1'").fetchone()
    assert found == ("", "EUR", 1, 12, 110, None)


def test_a_row_for_the_whole_policy_is_shared_among_its_schemes_covers(close):
    assert covers(close, "whole", "cover, round(premium, 9), benefit_amount") == [
        ("death", 35, 9_000),
        ("disability", 21, 300),
        ("unemployment", 14, 300),
    ]


def test_the_premium_of_a_cover_past_its_age_limit_goes_to_the_others(close):
    assert covers(close, "old", "cover, round(premium, 9)") == [("death", 50), ("unemployment", 20)]


def test_a_row_for_the_whole_policy_conflicts_with_a_row_for_one_cover(close):
    rules = close.execute("SELECT rule FROM rejected_rows WHERE policy_id = 'overlap'").fetchall()
    assert rules == [("conflicting_duplicate",)] * 2


def test_a_person_is_an_insured_id_within_a_partner(close):
    [(a,), (b,)] = covers(close, "couple", "person_id")
    assert a != b
    assert covers(close, "second", "person_id") == [(b,)]
    assert (a,) not in covers(close, "reused", "person_id")
    assert len(set(covers(close, "whole", "person_id"))) == 1


def test_a_death_claim_explains_that_persons_blank_exits_from_then_on(close):
    assert covers(close, "couple", "exit_reason") == [(None,), ("death",)]
    assert covers(close, "second", "exit_reason") == [("death",)]
    assert covers(close, "first", "exit_reason") == [("lapse",)]


def test_a_given_exit_reason_stands_against_a_death_claim(close):
    assert covers(close, "reused", "exit_reason") == [("lapse",), ("death",)]


def test_partners_may_reuse_numbers_and_amounts_are_in_the_books_currency(close):
    found = close.execute(
        "SELECT p.scheme_id, premium, benefit_amount, paid, reserve, amount FROM claims "
        "JOIN policies p USING (cover_id) LEFT JOIN payments USING (claim_key) "
        "WHERE claim_id = 'same' ORDER BY 1"
    ).fetchall()
    assert found == [("S1", 10, 10_000, 10_000, None, None), ("S2", 1, 1_000, 1_000, 100, 1_000)]


def test_a_claim_does_not_pass_to_another_policy_when_its_own_may_be_the_rejected_one(close):
    rule = close.value("SELECT rule FROM rejected_rows WHERE claim_id = 'shadow'")
    assert rule == "ambiguous_policy"


def test_a_claim_without_a_status_is_open_while_it_runs_or_has_a_reserve(close):
    found = close.execute("SELECT claim_id, status FROM claims ORDER BY claim_key").fetchall()
    assert found == [
        ("over", "closed"),
        ("running", "open"),
        ("B", "closed"),
        ("same", "closed"),
        ("same", "open"),
    ]


def test_a_claim_reported_after_the_close_is_taken_as_reported_on_it(close):
    found = close.execute("SELECT reported_date FROM claims ORDER BY claim_key LIMIT 2").fetchall()
    assert found == [(None,), (date(2025, 9, 30),)]


def test_covers_are_numbered_in_the_order_of_their_keys(close):
    ids = close.execute(
        "SELECT cover_id FROM policies ORDER BY scheme_id, policy_id, insured_id, cover"
    ).df()["cover_id"]
    assert list(ids) == list(range(20))
