"""Rules on sql/quality/facts/policy_facts.sql."""

from lossbook.schema.columns import POLICIES
from quality.rules.rule import DUPLICATE, QualityRule, column_rules, each

_AMOUNTS = "premium benefit_amount lump_sum monthly_benefit loan_amount balloon_amount"
_PERCENT = "Write 0.04 or 4%, or list the column under extracts.policies.percent in book.yaml."
_DATES = "Correct the dates, or set extracts.policies.date_format in book.yaml."

_REJECTIONS = [
    QualityRule(
        "conflicting_duplicate",
        "rejected",
        "the scheme, policy, insured and cover are on several rows that differ",
        "Keep one row. Give co-borrowers each an insured_id, and a cover's versions a valid_from.",
        {"policy_id": "is_conflicting"},
    ),
    QualityRule(
        "unknown_scheme",
        "rejected",
        "the scheme is not in the schemes extract",
        "Add the scheme, or map its code under extracts.policies.values in book.yaml.",
        {"scheme_id": "scheme_id IS NOT NULL AND NOT scheme_is_listed"},
        unusable=True,
    ),
    QualityRule(
        "scheme_rejected",
        "rejected",
        "the scheme's own row was not accepted",
        "Correct the schemes extract.",
        {"scheme_id": "scheme_is_faulty AND NOT has_terms"},
        unusable=True,
    ),
    QualityRule(
        "cover_not_in_scheme",
        "rejected",
        "the scheme does not offer this cover",
        "Correct the cover, or add it to the schemes extract.",
        {"cover": "scheme_is_listed AND NOT scheme_is_faulty AND NOT has_terms"},
        unusable=True,
    ),
    QualityRule(
        "no_premium_share",
        "rejected",
        "the row stands for several covers, whose premium_share does not add up to 1",
        "Give each of the scheme's covers a premium_share, or give the row a cover.",
        {"cover": "NOT premium_can_be_shared"},
        unusable=True,
    ),
    QualityRule(
        "ambiguous_benefit",
        "rejected",
        "one benefit_amount would serve both a lump sum and a monthly benefit",
        "Give lump_sum and monthly_benefit instead.",
        {
            "benefit_amount": "pays_lump_sum AND pays_monthly AND benefit_amount IS NOT NULL "
            "AND lump_sum IS NULL AND monthly_benefit IS NULL"
        },
        unusable=True,
    ),
    QualityRule(
        "impossible_date",
        "rejected",
        "a start is before 1940 or over ten years after the close",
        _DATES,
        each(
            "start_date loan_start_date",
            "{0} NOT BETWEEN DATE '1940-01-01' AND $valuation_date + 3653",
        ),
        unusable=True,
    ),
    QualityRule(
        "born_after_start",
        "rejected",
        "the insured is born after the start",
        _DATES,
        {
            "birth_date": "birth_date > start_date",
            "entry_age": "birth_date IS NULL AND entry_age < 0",
        },
        unusable=True,
    ),
    QualityRule(
        "end_before_start",
        "rejected",
        "the cover ends before it starts",
        _DATES,
        {"end_date": "end_date < start_date"}
        | {"loan_start_date": "end_date IS NULL AND term_months IS NULL AND sold_end < start_date"},
        unusable=True,
    ),
    QualityRule(
        "exit_before_start",
        "rejected",
        "the policy leaves before it starts",
        "Correct the dates. A policy cancelled from the outset exits on the eve of its start.",
        {"exit_date": "start_date - exit_date"},
        limits=(None, 1),
        unusable=True,
    ),
    QualityRule(
        "impossible_term",
        "rejected",
        "a term is not between 1 and 1,200 months, or the deferral does not fit in it",
        "Give terms in months, and leave them blank if there are none.",
        {
            "term_months": "end_date IS NULL AND term_months NOT BETWEEN 1 AND 1200",
            "loan_term_months": "loan_amount > 0 AND loan_term_months NOT BETWEEN 1 AND 1200",
            "deferral_months": "deferral_months < 0 OR deferral_months > loan_term_months",
        },
        unusable=True,
    ),
    QualityRule(
        "impossible_balloon",
        "rejected",
        "the balloon is more than the loan, is a share and not an amount, is missing on a balloon "
        "loan, or is on a loan of another kind",
        "Give a balloon_amount of at most loan_amount with repayment balloon, and none otherwise.",
        {
            "balloon_amount": "balloon_amount > coalesce(loan_amount, 0) "
            "OR (balloon_amount > 0 AND balloon_amount < 1) "
            "OR (repayment = 'balloon' AND balloon_amount IS NULL)",
            "repayment": "balloon_amount > 0 AND (repayment = 'linear' "
            "OR (repayment = 'in_fine' AND balloon_amount < loan_amount))",
        },
    ),
    QualityRule(
        "single_premium_without_end",
        "rejected",
        "a single premium has no end date, term or age limit to be earned over",
        "Give end_date, term_months or loan_term_months, or the scheme's max_age.",
        {"end_date": "premium_type = 'single' AND sold_end IS NULL AND NOT states_max_age"},
    ),
    QualityRule(
        "over_max_age",
        "rejected",
        "the insured has reached the scheme's max_age by the start",
        "Correct the birth date or the scheme's max_age.",
        {"birth_date": "age_at_start >= highest_max_age"},
        unusable=True,
    ),
    QualityRule(
        "negative_amount",
        "rejected",
        "an amount or a share is negative",
        "Correct it. A refund is not a row: it follows from exit_date.",
        each(f"{_AMOUNTS} insured_share", "{0} < 0"),
    ),
    QualityRule(
        "rate_as_percentage",
        "rejected",
        "a rate is so high that it looks like a percentage",
        _PERCENT,
        {"loan_rate": "abs(loan_rate) >= 1", "insured_share": "insured_share > 2"},
    ),
]

_WARNINGS = [
    QualityRule(
        "implausible_age",
        "warning",
        "the age at the start is outside quality.min_entry_age to quality.max_entry_age",
        "Check the birth date.",
        {"birth_date": "age_at_start"},
        limits=("min_entry_age", "max_entry_age"),
    ),
    QualityRule(
        "implausible_amount",
        "warning",
        "an amount is above quality.max_amount",
        "Check its unit, its currency and the decimal mark.",
        each(_AMOUNTS, "{0} * fx > $max_amount"),
    ),
    QualityRule(
        "implausible_loan_rate",
        "warning",
        "the loan's rate is negative or above quality.max_loan_rate",
        _PERCENT,
        {"loan_rate": "loan_rate"},
        limits=(0, "max_loan_rate"),
    ),
    QualityRule(
        "premium_above_loan",
        "warning",
        "one instalment of premium is more than the whole loan",
        "Check that the two columns are not swapped.",
        {"premium": "premium > loan_amount AND loan_amount > 0"},
    ),
    QualityRule(
        "zero_premium",
        "warning",
        "the premium is zero",
        "Check that the cover is really free.",
        {"premium": "premium = 0"},
    ),
    QualityRule(
        "distant_start",
        "warning",
        "the cover starts more than a year after the close",
        "Check the start date.",
        {"start_date": "start_date - $valuation_date"},
        limits=(None, 366),
    ),
    QualityRule(
        "future_version",
        "warning",
        "the row holds from after the close: its premium waits for that day, but its benefit and "
        "loan are projected from the close",
        "Check valid_from.",
        {"valid_from": "valid_from > greatest($valuation_date + 1, start_date)"},
    ),
    QualityRule(
        "cover_over_max_age",
        "warning",
        "the insured is too old for some of the scheme's covers, so the others share the premium",
        "Check the birth date, or give a row per cover.",
        {"birth_date": "age_at_start >= lowest_max_age AND age_at_start < highest_max_age"},
    ),
    QualityRule(
        "no_benefit",
        "warning",
        "there is neither a benefit nor a loan with a term, so projected claims cost nothing",
        "Give benefit_amount, or loan_amount and loan_term_months.",
        {"benefit_amount": "lacks_benefit AND NOT has_loan"},
    ),
    QualityRule(
        "share_of_two_lives",
        "warning",
        "the insured share is over 100%, as for two borrowers, and all of it counts on one life",
        "Give each borrower a row, with their own insured_id and share.",
        {"insured_share": "insured_share > 1"},
    ),
    QualityRule(
        "zero_benefit",
        "warning",
        "the benefit or the insured share is zero, so projected claims cost nothing",
        "Leave the benefit blank if it follows the loan.",
        {
            "benefit_amount": "benefit_amount = 0 AND lump_sum IS NULL AND monthly_benefit IS NULL",
            "lump_sum": "lump_sum = 0 AND pays_lump_sum",
            "monthly_benefit": "monthly_benefit = 0 AND pays_monthly",
            "insured_share": "insured_share = 0 AND lacks_benefit AND has_loan",
        },
    ),
    QualityRule(
        "loan_term_assumed",
        "warning",
        "the loan has no term, and is taken to end with the cover",
        "Give loan_term_months.",
        {"loan_term_months": "has_loan AND loan_term_months IS NULL"},
    ),
    QualityRule(
        "loan_rate_assumed",
        "warning",
        "the loan has no rate, and is taken at 0%",
        "Give loan_rate, or set extracts.policies.defaults in book.yaml.",
        {"loan_rate": "has_loan AND loan_rate IS NULL AND (lacks_benefit OR follows_balance)"},
    ),
    QualityRule(
        "no_loan_to_follow",
        "warning",
        "the premium should follow a loan's balance, but there is no loan, so it stays level",
        "Give loan_amount and loan_term_months.",
        {"loan_amount": "follows_balance AND NOT has_loan"},
    ),
    QualityRule(
        "exit_without_date",
        "warning",
        "there is a reason for an exit but no date, so the cover runs on",
        "Give exit_date, or map the reason to null under extracts.policies.values.",
        {"exit_date": "exit_reason IS NOT NULL AND exit_date IS NULL"},
    ),
    QualityRule(
        "shared_insured_id",
        "warning",
        "one insured_id has years of birth far apart, so it is taken as another person on each "
        "policy",
        "Correct the birth date, unless the number is only a rank on the policy.",
        {"insured_id": "is_several_people"},
    ),
    QualityRule(
        "two_birth_dates",
        "warning",
        "one person has two birth dates, and each row keeps its own",
        "Correct the date, or give different people different insured_id.",
        {"birth_date": "has_two_births"},
    ),
    QualityRule(
        "two_death_dates",
        "warning",
        "one person exits by death on two dates",
        "Correct the date, or give different people different insured_id.",
        {"exit_date": "has_two_deaths AND exit_reason = 'death'"},
    ),
]

RULES = [DUPLICATE, *column_rules(POLICIES), *_REJECTIONS, *_WARNINGS]
