"""One book holds a row that trips each rule, among rows that trip none."""

import pytest

from lossbook.core.errors import LossbookError
from lossbook.settings.quality import QualitySettings
from quality.rules import RULES, rules_for
from tests.books import worked, write_book

LOAN = {"benefit_amount": "", "loan_amount": 12_000, "loan_rate": 0.04, "loan_term_months": 24}
DIED = {"exit_date": "2025-06-10", "exit_reason": "death"}
SICK = {"cover": "disability", "paid": 100}
ROUNDED = "1.23457E+11"
SICKNESS = {"cover": "disability", "benefit_amount": 100}
POOLED = {"profit_share_pool": "Loans"}

GOOD_SCHEMES = [
    {},
    {"cover": "disability", "exclusion_days": 30, "max_benefit_months": 3},
    {"scheme_id": "S2", "partner": "Other"},
    {"scheme_id": "BOTH", "premium_share": 0.6, "max_age": 75},
    {"scheme_id": "BOTH", "cover": "disability", "premium_share": 0.4, "max_age": 65},
    {"scheme_id": "BULK"},
    {"scheme_id": "BULK", "cover": "disability"},
    {"scheme_id": "CRD", "premium_basis": "outstanding_balance"},
]

# For each rule, rows of which the last breaks it. Rows of one case share their identifiers.
SCHEMES = {
    "invalid_identifier": [{"product": "#REF!"}],
    "duplicate_row": [{}, {}],
    "invalid_date": [{"valid_from": "2025-02-31"}],
    "invalid_number": [{"commission_rate": "high"}],
    "unknown_cover": [{"cover": "theft"}],
    "unknown_code": [{"earning_rule": "99"}],
    "missing_value": [{"country": ""}],
    "unknown_trait": [{"loan_type": "boat"}],
    "conflicting_duplicate": [{}, {"commission_rate": 0.1}],
    "inconsistent_scheme": [{}, {"cover": "disability", "profit_share_rate": 0.5}],
    "inconsistent_pool": [POOLED, POOLED | {"scheme_id": "S4", "profit_share_rate": 0.5}],
    "pool_of_one": [{"profit_share_pool": "Misspelt"}],
    "nothing_to_cede": [{"cedes_profit_share": "yes"}],
    "missing_exchange_rate": [{"currency": "NOK"}],
    "rate_as_percentage": [{"commission_rate": 15}],
    "impossible_term": [{"max_benefit_months": 0}],
    "charges_exceed_premium": [
        {"commission_rate": 0.5, "broker_commission_rate": 0.2, "expense_rate": 0.4}
    ],
    "premium_table_mismatch": [{"premium_basis": "attained_age"}],
    "partner_spelt_two_ways": [{"partner": "Crédit"}, {"partner": "CREDIT", "scheme_id": "S3"}],
}
POLICIES = {
    "invalid_identifier": [{"insured_id": ROUNDED}],
    "duplicate_row": [{}, {}],
    "invalid_date": [{"birth_date": "1980-02-31"}],
    "invalid_number": [{"premium": "ten"}],
    "unknown_cover": [{"cover": "theft"}],
    "unknown_code": [{"premium_type": "weekly"}],
    "missing_value": [{"birth_date": ""}],
    "unknown_trait": [{"sex": "Q"}],
    "conflicting_duplicate": [{}, {"premium": 11}],
    "unknown_scheme": [{"scheme_id": "S9"}],
    "scheme_rejected": [{"scheme_id": "rate_as_percentage"}],
    "cover_not_in_scheme": [{"cover": "unemployment"}],
    "no_premium_share": [{"cover": "", "lump_sum": 1, "monthly_benefit": 1}],
    "ambiguous_benefit": [{"scheme_id": "BOTH", "cover": ""}],
    "impossible_date": [{"start_date": "2205-01-01"}],
    "born_after_start": [{"birth_date": "2025-01-02"}],
    "end_before_start": [{"end_date": "2024-12-31"}],
    "exit_before_start": [{"exit_date": "2024-12-30"}],
    "impossible_term": [{"term_months": 2_000_000_000}],
    "impossible_balloon": [{"loan_amount": 1000, "balloon_amount": 1001}],
    "single_premium_without_end": [{"premium_type": "single", "term_months": ""}],
    "over_max_age": [{"scheme_id": "BOTH", "birth_date": "1950-01-01"}],
    "negative_amount": [{"premium": -10}],
    "rate_as_percentage": [LOAN | {"loan_rate": 3.5}],
    "implausible_age": [{"birth_date": "2007-01-02"}],
    "implausible_amount": [{"benefit_amount": 10_000_001}],
    "implausible_loan_rate": [LOAN | {"loan_rate": 0.9}],
    "premium_above_loan": [LOAN | {"premium": 12_001}],
    "zero_premium": [{"premium": 0}],
    "distant_start": [{"start_date": "2027-01-01"}],
    "future_version": [{"valid_from": "2025-10-02"}],
    "cover_over_max_age": [LOAN | {"scheme_id": "BOTH", "cover": "", "birth_date": "1960-01-01"}],
    "no_benefit": [{"benefit_amount": ""}],
    "share_of_two_lives": [{"insured_share": "200%"}],
    "zero_benefit": [LOAN | {"benefit_amount": 0}],
    "loan_term_assumed": [LOAN | {"loan_term_months": ""}],
    "loan_rate_assumed": [LOAN | {"loan_rate": ""}],
    "no_loan_to_follow": [{"scheme_id": "CRD"}],
    "exit_without_date": [{"exit_reason": "lapse"}],
    "shared_insured_id": [
        {"insured_id": 1},
        {"insured_id": 1, "birth_date": "1950-01-01"} | SICKNESS,
    ],
    "two_birth_dates": [{}, SICKNESS | {"birth_date": "1981-06-15"}],
    "two_death_dates": [DIED, SICKNESS | DIED | {"exit_date": "2025-07-01"}],
}
# Each with the rows of its policy first.
CLAIMS = {
    "invalid_identifier": ([], [{"policy_id": ROUNDED}]),
    "duplicate_row": ([DIED], [{}, {}]),
    "invalid_date": ([DIED], [{"event_date": "2025-13-40"}]),
    "invalid_number": ([DIED], [{"paid": "all"}]),
    "unknown_cover": ([DIED], [{"cover": "theft"}]),
    "unknown_code": ([DIED], [{"status": "maybe"}]),
    "missing_value": ([DIED], [{"paid": ""}]),
    "conflicting_duplicate": ([DIED], [{}, {"paid": 9_000}]),
    "unknown_policy": ([], [{}]),
    "ambiguous_policy": ([DIED, {"scheme_id": "S2"}], [{}]),
    "policy_rejected": ([{"premium": -1}], [{}]),
    "cover_not_held": ([{}], [SICK]),
    "event_after_close": ([SICKNESS], [SICK | {"event_date": "2025-10-01"}]),
    "impossible_date": ([SICKNESS], [SICK | {"event_date": "1925-01-01", "status": "declined"}]),
    "dates_out_of_order": ([DIED], [{"reported_date": "2025-06-09"}]),
    "outside_cover": ([DIED], [{"event_date": "2025-07-12"}]),
    "claim_without_policy": ([], [{"scheme_id": "S2"}]),
    "just_after_cover": ([DIED], [{"event_date": "2025-07-11"}]),
    "in_exclusion_period": ([SICKNESS], [SICK | {"event_date": "2025-01-30"}]),
    "reported_after_close": ([DIED], [{"reported_date": "2025-10-01"}]),
    "paid_past_limit": ([SICKNESS], [SICK | {"paid": 400}]),
    "implausible_amount": ([DIED], [{"reserve": -5}]),
    "declined_with_amount": ([DIED], [{"status": "declined"}]),
    "closed_with_reserve": ([DIED], [{"reserve": 5}]),
    "status_assumed": ([DIED], [{"status": ""}]),
    "repeated_event": ([SICKNESS], [SICK, SICK | {"claim_id": "again"}]),
    "claim_number_reused": (
        [SICKNESS, SICKNESS | {"policy_id": "second"}],
        [SICK, SICK | {"policy_id": "second", "event_date": "2025-08-01"}],
    ),
    "two_death_dates": ([DIED], [{}, {"claim_id": "twice", "event_date": "2025-06-01"}]),
    "dead_but_in_force": ([{}], [{}]),
    "payments_differ": ([DIED], [{}]),
}
# Each with the rows of its claim first.
PAYMENTS = {
    "invalid_identifier": ([], [{"claim_id": ROUNDED}]),
    "duplicate_row": ([{}], [{}, {}]),
    "invalid_date": ([{}], [{"payment_date": "2025-02-30"}]),
    "invalid_number": ([{}], [{"amount": "some"}]),
    "missing_value": ([{}], [{"amount": ""}]),
    "unknown_claim": ([], [{}]),
    "ambiguous_claim": ([{}, {"policy_id": "other", "cover": "death"}], [{}]),
    "claim_rejected": ([{"event_date": "2020-01-01"}], [{}]),
    "payment_after_close": ([{}], [{"payment_date": "2025-10-01"}]),
    "payment_before_event": ([{}], [{"payment_date": "2025-06-09"}]),
    "repeated_payment": ([{"paid": 200}], [{}, {}]),
}
TOTALS = {
    "invalid_identifier": [{"scheme_id": ROUNDED}],
    "duplicate_row": [{}, {}],
    "invalid_date": [{"period": "spring"}],
    "invalid_number": [{"claims_paid": "much"}],
    "unknown_cover": [{"cover": "theft"}],
    "missing_value": [{"written_premium": ""}],
    "conflicting_duplicate": [{}, {"written_premium": 6}],
    "unknown_scheme": [{"scheme_id": "S9"}],
    "not_a_closed_month": [{"period": "2025-10"}],
    "scheme_has_policies": [{"scheme_id": "S1"}],
    "shared_equally": [{"cover": ""}],
}
LEDGER = {
    "invalid_identifier": [{"partner": "#REF!"}],
    "duplicate_row": [{}, {}],
    "invalid_date": [{"period": "spring"}],
    "invalid_number": [{"amount": "much"}],
    "unknown_code": [{"account": "rent"}],
    "missing_value": [{"amount": ""}],
    "inconsistent_pool": [POOLED, POOLED | {"scheme_id": "S4", "profit_share_rate": 0.5}],
    "pool_of_one": [{"profit_share_pool": "Misspelt"}],
    "nothing_to_cede": [{"cedes_profit_share": "yes"}],
    "missing_exchange_rate": [{"currency": "NOK"}],
    "repeated_line": [{}, {"amount": 6}],
}
LOANS = {
    "invalid_identifier": [{"insured_id": ROUNDED}],
    "invalid_number": [{"loan_amount": "big"}],
    "unknown_code": [{"loan_type": "boat"}],
    "missing_value": [{"loan_amount": ""}],
    "unknown_trait": [{"sex": "Q"}],
    "impossible_loan": [{"loan_term_months": 0}],
    "rate_as_percentage": [{"loan_rate": 4}],
}
BUDGET = {
    "invalid_identifier": [{"partner": "#REF!"}],
    "duplicate_row": [{}, {"partner": "BANK", "country": "FR"}],
    "invalid_date": [{"period": "spring"}],
    "invalid_number": [{"result": "much"}],
    "missing_value": [{"earned_premium": "", "claims_incurred": "", "result": ""}],
    "subtotal_row": [{"partner": "Bank Total"}],
    "conflicting_duplicate": [{}, {"result": 6}],
    "other_currency": [{"currency": "SEK"}],
    "negative_premium": [{"earned_premium": -100}],
    "negative_claims": [{"claims_incurred": -1}],
    "negative_charges": [{"result": 60}],
    "blank_amount": [{"result": ""}],
    "unknown_business": [{"scheme_id": "S9"}],
    "scheme_elsewhere": [{"scheme_id": "S1", "partner": "Other"}],
}

# Unusual, or on the right side of a boundary.
GOOD_POLICIES = [
    {"exit_date": "2024-12-31"},
    {"end_date": "2025-01-01"},
    {"birth_date": "2007-01-01"},
    {"birth_date": "", "entry_age": 85},
    {"start_date": "2026-09-30"},
    {"exit_date": "2026-01-01", "exit_reason": "lapse"},
    {"term_months": ""},
    {"scheme_id": "BOTH", "premium_type": "single", "term_months": ""},
    LOAN | {"scheme_id": "BOTH", "cover": "", "birth_date": "1960-01-02"},
    LOAN | {"loan_rate": 0},
]
GOOD_CLAIMS = [
    {"event_date": "2025-01-31"},
    {"event_date": "2025-09-30", "reported_date": "2025-09-30"},
    {"event_date": "2020-01-01", "status": "declined", "paid": 0},
    {"paid": -50},
    {"paid": 300},
]


@pytest.fixture(scope="module")
def dirty(tmp_path_factory):
    rows = {name: [] for name in ("policies", "claims", "payments", "totals", "ledger", "loans")}
    rows |= {"schemes": list(GOOD_SCHEMES), "budget": []}
    lines = {}

    def add(extract, changes, usual, rule=None):
        rows[extract] += [usual | change for change in changes]
        lines[extract, rule] = len(rows[extract]) + 1

    def add_claims(name, policies, claims, rule=None):
        add("policies", policies, {"policy_id": name})
        add("claims", claims, {"claim_id": name, "policy_id": name, "status": "closed"}, rule)

    add("policies", [{"policy_id": f"good{i}"} | p for i, p in enumerate(GOOD_POLICIES)], {})
    for i, claim in enumerate(GOOD_CLAIMS):
        add_claims(f"fine{i}", [SICKNESS], [SICK | claim])
    for rule, changes in SCHEMES.items():
        add("schemes", changes, {"scheme_id": rule}, rule)
    for rule, changes in POLICIES.items():
        add("policies", changes, {"policy_id": rule}, rule)
    for rule, (policies, claims) in CLAIMS.items():
        add_claims(f"c-{rule}", policies, claims, rule)
    payment = {"payment_date": "2025-07-01", "amount": 100}
    add("policies", [DIED], {"policy_id": "other", "scheme_id": "S2"})
    add("payments", [{}], payment | {"claim_id": "c-payments_differ"})
    for rule, (claims, payments) in PAYMENTS.items():
        add_claims(f"p-{rule}", [SICKNESS], [SICK | claim for claim in claims])
        add("payments", payments, payment | {"claim_id": f"p-{rule}"}, rule)
    for year, (rule, changes) in enumerate(TOTALS.items(), 2000):
        total = {"scheme_id": "BULK", "period": f"{year}-01", "cover": "death"}
        add("totals", changes, total | {"written_premium": 5}, rule)
    for rule, changes in LEDGER.items():
        line = {"period": "2025", "account": "refunds", "partner": rule, "amount": 5}
        add("ledger", changes, line, rule)
    for rule, changes in LOANS.items():
        loan = {"loan_type": "consumer", "loan_amount": 5_000, "loan_term_months": 36}
        add("loans", changes, loan, rule)
    for year, (rule, changes) in enumerate(BUDGET.items(), 2000):
        amounts = {"earned_premium": 100, "claims_incurred": 50, "result": 10}
        add("budget", changes, {"period": year, "partner": "Bank"} | amounts, rule)
    book = write_book(
        tmp_path_factory.mktemp("dirty"), {"deliveries": {"Other": "in_force"}}, **rows
    )
    with worked(book, "checked_extracts") as close:
        yield close, lines


ROW_RULES = [
    (extract, rule.name)
    for extract, rules in RULES.items()
    for rule in rules.values()
    if rule.tests and rule.name != "claims_sign_reversed"  # it needs a file of its own
]


@pytest.mark.parametrize(("extract", "rule"), ROW_RULES)
def test_each_rule_trips_on_its_row_with_its_severity(dirty, extract, rule):
    close, lines = dirty
    severity = RULES[extract][rule].severity
    row = {"extract": extract, "line": lines[extract, rule], "rule": rule}
    where = "WHERE extract = $extract AND line = $line"
    assert close.value(f"SELECT count(*) FROM rule_failures {where} AND rule = $rule", **row) == 1
    rejected_under = close.value(f"SELECT rule FROM rejected_rows {where}", **row)
    assert rejected_under == (None if severity == "warning" else rule)
    reported = "SELECT severity FROM quality_findings WHERE extract = $extract AND rule = $rule"
    assert close.value(reported, **row) == severity


def test_possible_rows_trip_no_rule(dirty):
    close, _ = dirty
    failures = close.execute("FROM rule_failures WHERE policy_id SIMILAR TO '(good|fine).*'").df()
    assert failures[["policy_id", "rule"]].to_numpy().tolist() == []
    assert close.value("SELECT count(*) FROM claims WHERE claim_id LIKE 'fine%'") == 5


def test_rows_read_equal_rows_kept_plus_rows_rejected(dirty):
    close, _ = dirty
    for account in close.read("row_accounting").itertuples():
        [file] = close.book.extracts_folder(close.month).glob(f"{account.extract}.csv")
        assert account.rows_read == len(file.read_text(encoding="utf-8").splitlines()) - 1
        assert account.rows_read == account.rows_kept + account.rows_rejected
        assert account.rows_rejected == close.value(
            "SELECT sum(row_count) FROM quality_findings "
            "WHERE extract = $extract AND severity <> 'warning'",
            extract=account.extract,
        )


def test_both_versions_of_a_conflicting_row_are_rejected_but_one_copy_is_kept(dirty):
    close, _ = dirty
    kept = "SELECT count(*) FROM policies WHERE policy_id = $id"
    assert close.value(kept, id="conflicting_duplicate") == 0
    assert close.value(kept, id="duplicate_row") == 1


def test_an_unreadable_value_is_shown_as_it_was_written(dirty):
    close, _ = dirty
    row = close.execute(
        "SELECT column_name, value, reasons FROM rejected_rows WHERE policy_id = 'invalid_date'"
    ).fetchall()
    assert row == [("birth_date", "1980-02-31", "birth_date: a value is not a date")]


def test_messages_quote_no_policy_and_no_birth_date(dirty):
    close, _ = dirty
    messages = " ".join(close.read("quality_findings")["message"])
    assert "policies.csv, line" in messages
    assert not any(text in messages for text in ("1980", "2007", "c-unknown_policy", "p-dup"))


@pytest.mark.parametrize(
    ("severity", "message"),
    [
        ({"policys": {}}, 'Did you mean "policies"'),
        ({"policies": {"zero_premiums": "rejected"}}, 'Did you mean "zero_premium"'),
        ({"policies": {"unknown_scheme": "warning"}}, "cannot be used.\nUse rejected or blocking"),
        ({"policies": {"rejected_share": "rejected"}}, "Use warning or blocking"),
    ],
)
def test_a_severity_that_cannot_apply_is_refused(severity, message):
    with pytest.raises(LossbookError, match=message):
        rules_for(QualitySettings(severity=severity))
