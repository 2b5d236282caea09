"""Rules on sql/quality/facts/claim_facts.sql."""

from lossbook.schema.columns import CLAIMS
from quality.rules.rule import DUPLICATE, QualityRule, column_rules, each

_DATES = "Correct the dates, or set extracts.claims.date_format in book.yaml."

_REJECTIONS = [
    QualityRule(
        "conflicting_duplicate",
        "rejected",
        "the partner's claim_id is on several rows that differ, with one policy or event date",
        "Keep one row for each claim. Single payments belong in the payments extract.",
        {"claim_id": "versions > 1"},
    ),
    QualityRule(
        "unknown_policy",
        "rejected",
        "the policy is not in the policies extract",
        "Check the number and its leading zeros. If the partner sends only policies in force, say "
        "so under deliveries in book.yaml, and give the claim's scheme_id.",
        {"policy_id": "policy_id IS NOT NULL AND NOT policy_is_listed AND NOT is_without_policy"},
        unusable=True,
    ),
    QualityRule(
        "ambiguous_policy",
        "rejected",
        "several schemes or insured people have this policy number",
        "Give the claim's scheme_id and insured_id.",
        {"policy_id": "holders"},
        limits=(None, 1),
        unusable=True,
    ),
    QualityRule(
        "policy_rejected",
        "rejected",
        "the policy's own row was not accepted",
        "Correct the policy.",
        {"policy_id": "cover_id IS NULL AND policy_was_rejected"},
        unusable=True,
    ),
    QualityRule(
        "cover_not_held",
        "rejected",
        "the policy does not have this cover",
        "Correct the cover, or add it to the policies extract.",
        {"cover": "cover_id IS NULL AND policy_is_listed AND NOT policy_was_rejected"},
        unusable=True,
    ),
    QualityRule(
        "event_after_close",
        "rejected",
        "the event is after the valuation date",
        "Correct the date, or leave the claim for the next close.",
        {"event_date": "event_date - $valuation_date"},
        limits=(None, 0),
        unusable=True,
    ),
    QualityRule(
        "impossible_date",
        "rejected",
        "the event is before 1940",
        _DATES,
        {"event_date": "event_date < DATE '1940-01-01'"},
        unusable=True,
    ),
    QualityRule(
        "dates_out_of_order",
        "rejected",
        "the claim is reported, or ends, before its event",
        _DATES,
        each("reported_date end_date", "{0} < event_date"),
    ),
    QualityRule(
        "outside_cover",
        "rejected",
        "the event is before the cover starts, or over quality.claim_grace_days after it ends",
        "Correct the claim's or the policy's dates, or mark the claim declined.",
        {"event_date": "is_accepted AND (days_from_start < 0 OR days_late > $claim_grace_days)"},
    ),
]

_WARNINGS = [
    QualityRule(
        "claim_without_policy",
        "warning",
        "the policy has never been in the partner's files of policies in force, so the claim "
        "counts in the cost and not in frequencies",
        "Check the number. If the claim is open, give its reserve, which cannot be estimated.",
        {"policy_id": "is_without_policy"},
    ),
    QualityRule(
        "just_after_cover",
        "warning",
        "the event is shortly after the last covered day",
        "Check the policy's end or exit date.",
        {"event_date": "is_accepted AND days_late BETWEEN 1 AND $claim_grace_days"},
    ),
    QualityRule(
        "in_exclusion_period",
        "warning",
        "the event is inside the scheme's exclusion period",
        "Check that the claim was due, and the scheme's exclusion_days.",
        {"event_date": "is_accepted AND days_from_start BETWEEN 0 AND exclusion_days - 1"},
    ),
    QualityRule(
        "reported_after_close",
        "warning",
        "the claim is reported after the valuation date, and is taken as reported on it",
        "Take the extract as at the end of the month.",
        {"reported_date": "reported_date - $valuation_date"},
        limits=(None, 0),
    ),
    QualityRule(
        "paid_past_limit",
        "warning",
        "more is paid than the lump sum, or than the monthly benefit for max_benefit_months",
        "Check the payments, the benefit and the scheme's limit.",
        {"paid": "is_accepted AND paid * fx > 1.01 * most_payable"},
    ),
    QualityRule(
        "implausible_amount",
        "warning",
        "an amount is above quality.max_amount, or a reserve is negative",
        "Check its sign, its currency and the decimal mark.",
        {
            "paid": "abs(paid) * fx > $max_amount",
            "reserve": "reserve < 0 OR reserve * fx > $max_amount",
        },
    ),
    QualityRule(
        "declined_with_amount",
        "warning",
        "a declined claim has a payment, which counts as a cost, or a reserve, which does not",
        "Correct the status if the claim was accepted. Take recoveries off paid.",
        each("paid reserve", "NOT is_accepted AND {0} <> 0"),
    ),
    QualityRule(
        "closed_with_reserve",
        "warning",
        "a closed claim still has a reserve, which counts",
        "Release the reserve, or reopen the claim.",
        {"reserve": "status = 'closed' AND reserve > 0"},
    ),
    QualityRule(
        "status_assumed",
        "warning",
        "the claim has no status, so one is taken from its reserve, end date and payments",
        "Give the status, or set extracts.claims.defaults in book.yaml.",
        {"status": "status IS NULL"},
    ),
    QualityRule(
        "claim_number_reused",
        "warning",
        "the partner's claim_id is also on another policy with another event date, and both count",
        "Check that they are two claims, and give each its own number.",
        {"claim_id": "rows_with_number > 1 AND versions = 1"},
    ),
    QualityRule(
        "repeated_event",
        "warning",
        "another claim has the same cover and event date, and both count",
        "Check that one claim has not been opened twice.",
        {"claim_id": "is_accepted AND claims_on_event > 1"},
    ),
    QualityRule(
        "two_death_dates",
        "warning",
        "one person has death claims on two dates",
        "Correct the date, or give different people different insured_id.",
        {"event_date": "is_death AND death_dates > 1"},
    ),
    QualityRule(
        "dead_but_in_force",
        "warning",
        "the insured has died, but the cover is still in force and is projected",
        "Give the policy its exit_date, or set its scheme's claim_ends to insured or policy.",
        {"policy_id": "is_death AND last_covered > $valuation_date AND NOT ends_its_cover"},
    ),
    QualityRule(
        "payments_differ",
        "warning",
        "the claim's rows in the payments extract do not add up to paid",
        "Send every payment since the claim opened.",
        {"paid": "payments_gap"},
        limits=(None, 1),
    ),
]

RULES = [DUPLICATE, *column_rules(CLAIMS), *_REJECTIONS, *_WARNINGS]
