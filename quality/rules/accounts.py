"""Rules on payment_facts, total_facts, ledger_facts and loan_facts, in sql/quality/facts/."""

from dataclasses import replace

from lossbook.schema import columns
from quality.rules.rule import DUPLICATE, QualityRule, column_rules, each

_NO_PREMIUM = "written_premium IS NULL AND NOT has_only_stocks"

PAYMENTS = [
    replace(
        DUPLICATE,
        problem="the row repeats another exactly, and the claim's paid adds up without it",
        tests={"": "is_copy AND adds_up_without_copies"},
    ),
    *column_rules(columns.PAYMENTS),
    QualityRule(
        "unknown_claim",
        "rejected",
        "the claim is not in the claims extract",
        "Check the number, and that closed claims are in the snapshot.",
        {"claim_id": "claim_id IS NOT NULL AND holders = 0"},
        unusable=True,
    ),
    QualityRule(
        "ambiguous_claim",
        "rejected",
        "several claims have this number",
        "Give the payment's scheme_id or, within a scheme, give each claim its own number.",
        {"claim_id": "holders"},
        limits=(None, 1),
        unusable=True,
    ),
    QualityRule(
        "claim_rejected",
        "rejected",
        "the claim's own row was not accepted",
        "Correct the claim.",
        {"claim_id": "holders > 0 AND claim_key IS NULL"},
        unusable=True,
    ),
    QualityRule(
        "payment_after_close",
        "rejected",
        "the payment is after the valuation date",
        "Correct the date, or leave the payment for the next close.",
        {"payment_date": "payment_date - $valuation_date"},
        limits=(None, 0),
    ),
    QualityRule(
        "payment_before_event",
        "warning",
        "the payment is before the claim's event",
        "Check both dates.",
        {"payment_date": "payment_date - event_date"},
        limits=(0, None),
    ),
    QualityRule(
        "repeated_payment",
        "warning",
        "the claim has the same payment twice on one day, and both count",
        "Check that it was paid twice.",
        {"": "is_copy AND NOT adds_up_without_copies"},
    ),
]

TOTALS = [
    DUPLICATE,
    *(
        # A row of opening balances needs no written premium.
        replace(rule, tests={**rule.tests, "written_premium": _NO_PREMIUM})
        if rule.name == "missing_value"
        else rule
        for rule in column_rules(columns.TOTALS)
    ),
    QualityRule(
        "conflicting_duplicate",
        "rejected",
        "the scheme, month and cover are on several rows that differ",
        "Keep one row.",
        {"period": "is_conflicting"},
        unusable=True,
    ),
    QualityRule(
        "unknown_scheme",
        "rejected",
        "the schemes extract has no accepted row for the scheme and cover",
        "Add the scheme, or correct the code.",
        {
            "scheme_id": "scheme_id IS NOT NULL AND covers IS NULL",
            "cover": "NOT list_contains(covers, cover)",
        },
        unusable=True,
    ),
    QualityRule(
        "not_a_closed_month",
        "rejected",
        "the period is a whole year, or is before 1940 or after the close",
        "Give a row for each month up to the close.",
        {"period": "len(period) = 4 OR period NOT BETWEEN '1940' AND $close_month"},
        unusable=True,
    ),
    QualityRule(
        "scheme_has_policies",
        "rejected",
        "the scheme has policies, so its totals would count twice",
        "Put its totals in the ledger extract, to have them reconciled.",
        {"scheme_id": "has_policies"},
        unusable=True,
    ),
    QualityRule(
        "shared_equally",
        "warning",
        "the row names no cover, and is shared equally among the scheme's",
        "Give the cover, or give each of the scheme's covers a premium_share.",
        {"cover": "cover IS NULL AND NOT has_shares"},
    ),
]

LEDGER = [
    DUPLICATE,
    *column_rules(columns.LEDGER),
    QualityRule(
        "missing_exchange_rate",
        "rejected",
        "the currency has no exchange rate",
        "Add it under fx in book.yaml, in book currency per unit.",
        {"currency": "fx IS NULL"},
        unusable=True,
    ),
    QualityRule(
        "repeated_line",
        "warning",
        "several rows give different amounts for one line of the accounts, and are added up",
        "Check that one does not replace another.",
        {"amount": "versions"},
        limits=(None, 1),
    ),
]

LOANS = [
    *column_rules(columns.LOANS),
    QualityRule(
        "impossible_loan",
        "rejected",
        "the amount or the term is not positive",
        "Correct or remove the row.",
        each("loan_amount loan_term_months", "{0} <= 0"),
        unusable=True,
    ),
    QualityRule(
        "rate_as_percentage",
        "rejected",
        "the rate is so high that it looks like a percentage",
        "Write 0.04 or 4%, or list the column under extracts.loans.percent in book.yaml.",
        {"loan_rate": "loan_rate >= 1"},
    ),
]
