"""Rules on a whole extract, and on the change since the previous close."""

from quality.rules.rule import QualityRule

POLICIES = [
    QualityRule(
        "rejected_share",
        "blocking",
        "the rejected rows hold more of the premium than quality.max_rejected_share",
        "Correct them (`lossbook check` shows them), or raise that setting in book.yaml.",
    ),
    QualityRule(
        "incomplete_history",
        "warning",
        "the snapshot has no exited or expired policy, so its history is incomplete and is not "
        "used for experience before its first close",
        "Ask for ended policies too, or set quality.history in book.yaml.",
    ),
    QualityRule(
        "lost_covers",
        "blocking",
        "a partner has lost over a fifth of its covers, not by expiry, death or a stated exit",
        "Ask for the whole file. If it sends only policies in force or changes, say so in "
        "book.yaml, as in deliveries: {PARTNER: changes}. If the loss is real, set "
        "deliveries.PARTNER.accept_loss to this month.",
    ),
    QualityRule(
        "changes_skipped",
        "blocking",
        "a partner sends only changes, and an earlier month's extracts have not been closed",
        "Close the months in order: `lossbook run DIR --from MONTH`.",
    ),
    QualityRule(
        "previous_close_deleted",
        "blocking",
        "the previous close's database is gone, and with it what partners no longer send",
        "Restore its close.duckdb, or close the months again from the first that is gone, with "
        "`lossbook run DIR --from MONTH --force --restate`.",
    ),
    QualityRule(
        "stale_snapshot",
        "warning",
        "a partner's policies used to start or exit often, and none does in the close's month",
        "Check that its file is this month's, and that the folder is named for the right month.",
    ),
    QualityRule(
        "partial_invalidity_in_full",
        "warning",
        "partial invalidity is costed at the whole instalment, or at the benefit of invalidity",
        "If it pays a part, give that cover its own rows, with that insured_share or "
        "benefit_amount.",
    ),
]

CLAIMS = [
    QualityRule(
        "rejected_share",
        "warning",
        "the rejected rows hold more of the claims than quality.max_rejected_share, so loss "
        "ratios are understated",
        "Correct them: `lossbook check` shows them.",
    ),
    QualityRule(
        "lost_claims",
        "blocking",
        "the rejected rows are worth over 5% of the claims and 1% of the premium",
        "Correct them. If their policies are missing because a partner sends only those in force, "
        "say so in book.yaml, as in deliveries: {PARTNER: in_force}. To close without them, set "
        "quality.severity.claims.lost_claims to warning.",
    ),
    QualityRule(
        "cover_runs_on",
        "warning",
        "cover runs on after a lump sum was paid, so premiums and claims are still projected on it",
        "Give the exits, or say what the claim ends in the scheme's claim_ends: nothing, cover, "
        "insured or policy.",
    ),
    QualityRule(
        "claim_after_ending_claim",
        "warning",
        "another claim had ended the cover, and this one's cost is counted too",
        "Check whether it is owed, and the scheme's claim_ends.",
    ),
    QualityRule(
        "cover_after_ending_claim",
        "warning",
        "a cover was renewed, or started, after a claim that ends it, and is still projected",
        "If it is void, give it an exit_date on the eve of its start.",
    ),
    QualityRule(
        "pending_claim_gone",
        "warning",
        "a pending claim has left a file of open claims, and stays pending and reserved",
        "Ask for its last row: paid and closed, or declined.",
    ),
    QualityRule(
        "relapse_unknown",
        "warning",
        "the cover's previous claim has no end_date, so what may be a relapse counts as a new "
        "claim, with its own deferred period and limit",
        "Give the earlier claim its end_date.",
    ),
    QualityRule(
        "relapse_past_limit",
        "warning",
        "a claim and its relapses together are paid and reserved for more than max_benefit_months",
        "Check the reserve, which stands as given, and the scheme's relapse_days.",
    ),
    QualityRule(
        "claim_overlaps_invalidity",
        "warning",
        "a disability or partial invalidity claim runs on after the insured's invalidity starts. "
        "An estimated reserve stops there, but what is paid or given as a reserve counts on both",
        "End the earlier claim, and give the day on which invalidity starts as the later one's "
        "event_date.",
    ),
]

MOVEMENTS = [
    QualityRule(
        "missing_partner",
        "warning",
        "a partner's files are late, so what the previous close knew is carried forward and its "
        "figures are estimated",
        "Add its files and run the month again. If it has gone for good, set "
        "deliveries.PARTNER.ended in book.yaml.",
    ),
    QualityRule(
        "vanished_policy",
        "warning",
        "covers of the previous close are no longer in the snapshot",
        "Ask for them back, with an exit date if they have ended.",
    ),
    QualityRule(
        "assumed_exit",
        "warning",
        "covers have left a file of policies in force, so their lapse, death or expiry is inferred",
        "Ask for ended policies too, with their exit date and reason.",
    ),
    QualityRule(
        "newly_rejected",
        "warning",
        "covers that the previous close accepted are now rejected, and stay as it knew them",
        "Correct their rows.",
    ),
    QualityRule(
        "backdated_start",
        "warning",
        "covers that started by the previous close were not in it, or had not started in it",
        "Ask why they came late: they restate past months.",
    ),
    QualityRule(
        "backdated_exit",
        "warning",
        "covers in force at the previous close now end on or before it",
        "Ask why the exits came late: they restate past months.",
    ),
    QualityRule(
        "postponed_start",
        "warning",
        "covers in force at the previous close now start after it",
        "Ask which date is right.",
    ),
    QualityRule(
        "reinstated_policy",
        "warning",
        "covers that had ended by the previous close are now in force at that date",
        "Check that they were reinstated.",
    ),
    QualityRule(
        "changed_premium",
        "warning",
        "covers in force at both closes have another yearly premium",
        "It applies from valid_from, or else from this close's month. It corrects the past if "
        "valid_from is on or before the start, or the birth date, sex or start changes too.",
    ),
    QualityRule(
        "reopened_claim",
        "warning",
        "claims that were closed or declined are open again, or have cost more",
        "Check them with the claims team.",
    ),
    QualityRule(
        "vanished_claim",
        "warning",
        "claims of the previous close are no longer in a full file, so past loss ratios fall",
        "Ask for every claim, closed ones included, or set deliveries.PARTNER.claims in book.yaml.",
    ),
]
