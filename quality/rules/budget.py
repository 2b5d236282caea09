"""Rules on budget_facts, in sql/quality/facts/, and on lines of the budget that overlap."""

from lossbook.schema import columns
from quality.rules.rule import DUPLICATE, QualityRule, column_rules, each

RULES = [
    DUPLICATE,
    *column_rules(columns.BUDGET),
    QualityRule(
        "subtotal_row",
        "rejected",
        "the row's label says that it adds up other rows",
        "Remove the row, or leave the label blank.",
        {"": "is_subtotal"},
        unusable=True,
    ),
    QualityRule(
        "conflicting_duplicate",
        "rejected",
        "the same period and business are on several rows that differ",
        "Keep one row. If they are parts, such as products, add them up.",
        {"period": "is_conflicting"},
        unusable=True,
    ),
    QualityRule(
        "other_currency",
        "rejected",
        "the amounts are not in the book's currency",
        "Convert them, at the budget's own rates.",
        {"currency": "upper(currency) <> getvariable('currency')"},
    ),
    QualityRule(
        "negative_premium",
        "rejected",
        "the premium is negative",
        "Give premiums and profits as positive amounts.",
        {"earned_premium": "earned_premium"},
        limits=(0, None),
    ),
    QualityRule(
        "claims_sign_reversed",
        "warning",
        "the file has only negative claims, which are read as costs",
        "Give claims as positive amounts.",
        {"claims_incurred": "has_negative_costs AND claims_incurred < 0"},
    ),
    QualityRule(
        "negative_claims",
        "warning",
        "the claims are negative where others are positive, and are read as a release of reserves",
        "Check the sign.",
        {"claims_incurred": "claims_cost"},
        limits=(0, None),
    ),
    QualityRule(
        "negative_charges",
        "warning",
        "the result is more than premium less claims",
        "Give the technical result, gross and before investment income.",
        {"result": "earned_premium - claims_cost - result"},
        limits=(-2, None),  # each of the three may be rounded
    ),
    QualityRule(
        "blank_amount",
        "warning",
        "an amount is blank, and so are the variances that need it",
        "Fill it in, with 0 if that is the budget.",
        each("earned_premium claims_incurred result", "{0} IS NULL"),
    ),
    QualityRule(
        "unknown_business",
        "warning",
        "the book has no such business, so the line is taken as not yet launched",
        "If it is launched, spell it as the schemes extract does.",
        {
            "scheme_id": "is_unknown_scheme",
            "partner": "is_unknown_partner",
            "country": "is_unknown_country",
        },
    ),
    QualityRule(
        "scheme_elsewhere",
        "warning",
        "the schemes extract gives the scheme another partner or country, which is used",
        "Check the scheme's code.",
        {"scheme_id": "has_other_partner OR has_other_country"},
    ),
    QualityRule(
        "total_line",
        "warning",
        "a line adds up narrower ones, and is not counted again",
        "Remove it, to silence this.",
    ),
    QualityRule(
        "parts_differ",
        "warning",
        "a line differs from the sum of the narrower ones inside it, which are used in its place",
        "Make them agree, or remove it.",
    ),
    QualityRule(
        "remainder_line",
        "warning",
        "a line has narrower ones inside it, so only what they leave of it is set against the "
        "rest of its schemes and months",
        "Check that it includes them.",
    ),
    QualityRule(
        "crossing_lines",
        "warning",
        "a line shares only part of its business with a narrower one, and is not used",
        "Keep the budget at one grain, such as by partner and month.",
    ),
]
