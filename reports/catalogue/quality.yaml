quality_findings:
  comment: A row per rule that the close has something to say about.
  columns:
    extract: [VARCHAR, "The extract concerned, or a subject such as movements or assumptions."]
    rule: [VARCHAR, The name of the rule.]
    severity: [VARCHAR, "warning (the rows are used), rejected (they are not) or blocking."]
    row_count: [BIGINT, "Rows concerned. A rejected row is counted under one rule only."]
    amount: [DOUBLE, "Premium or claims at stake, in the book's currency."]
    message: [VARCHAR, "What was found, where, and what to do."]
    step: [VARCHAR, The asset that found it.]

row_accounting:
  comment: A row per extract. Rows read equal rows kept plus rows rejected.
  columns:
    extract: [VARCHAR, The extract.]
    rows_read: [BIGINT, Rows of data in its files.]
    rows_kept: [BIGINT, Rows that the close uses.]
    rows_rejected: [BIGINT, "Rows set aside, duplicates included."]
    duplicates: [BIGINT, Rejected rows that repeat another exactly.]
    amount_read: [DOUBLE, "Policies: premium written so far, roughly. Claims: paid and reserved. Payments: their amount. In the book's currency."]
    amount_kept: [DOUBLE, The part of amount_read on kept rows.]
    amount_rejected: [DOUBLE, The part of amount_read on rejected rows.]
    rejected_share: [DOUBLE, "Share of the amount that is rejected, duplicates aside; of the rows, where there is no amount."]

reconciliation:
  comment: A row per line of the ledger, at its own grain and in its own currency, and per line that it lacks.
  columns:
    period: [VARCHAR, "YYYY or YYYY-MM. The year of the close is the year to date."]
    account: [VARCHAR, "written_premium, refunds, earned_premium, claims_paid, claims_incurred or commission."]
    country: [VARCHAR, NULL if the line is not kept by country.]
    partner: [VARCHAR, NULL if the line is not kept by partner.]
    scheme_id: [VARCHAR, NULL if the line is not kept by scheme.]
    currency: [VARCHAR, "The line's currency, that of every amount but gap_in_book_currency."]
    extract_amount: [DOUBLE, What the accepted rows give on the ledger's basis. NULL if not comparable.]
    ledger_amount: [DOUBLE, As booked. 0 for a line that the ledger lacks.]
    gap: [DOUBLE, extract_amount less ledger_amount.]
    gap_ratio: [DOUBLE, "extract_amount over ledger_amount, less 1. NULL if the ledger has 0."]
    status: [VARCHAR, "ok, warning, break or not_comparable."]
    side: [VARCHAR, "both, ledger_only or extracts_only."]
    gap_in_book_currency: [DOUBLE, The gap at the close's exchange rate.]
    rejected_amount: [DOUBLE, What the rejected rows that can be priced would add to extract_amount.]
    unexplained_gap: [DOUBLE, The gap that would remain with those rows.]
    explained_share: [DOUBLE, "The share of the gap that they explain, from 0 to 1."]
    note: [VARCHAR, "Why the line cannot be compared, or what is odd about it."]

    premium_view: [VARCHAR, "How premiums and commission are dated: booked, or restated if the whole ledger fits today's view of each month better."]
movements:
  comment: A row per scheme and cover. Opening + new - lapsed - died - expired + corrections = closing.
  columns:
    previous_month: [VARCHAR, "The close compared with. NULL at a first close, which opens a month earlier on its own snapshot."]
    country:
    partner:
    scheme_id:
    cover:
    opening_covers: [BIGINT, "Covers in force at the previous close, as it reported them."]
    new_covers: [BIGINT, "Covers sold since."]
    lapsed_covers: [BIGINT, "Covers that lapsed since, or left for a reason other than death."]
    died_covers: [BIGINT, "Covers that ended by death since."]
    expired_covers: [BIGINT, "Covers that reached their last day since, less renewed_covers."]
    corrections_covers: [BIGINT, "Covers that this snapshot adds to the opening, or (negative) takes from it."]
    closing_covers: [BIGINT, "Covers in force at this close."]
    opening_premium: [DOUBLE, "A year's premium of opening_covers."]
    new_premium: [DOUBLE, "A year's premium of new_covers."]
    lapsed_premium: [DOUBLE, "A year's premium of lapsed_covers."]
    died_premium: [DOUBLE, "A year's premium of died_covers."]
    expired_premium: [DOUBLE, "A year's premium of expired_covers."]
    corrections_premium: [DOUBLE, "A year's premium of corrections_covers, and changes of premium or exchange rate."]
    closing_premium: [DOUBLE, "A year's premium of closing_covers."]
    renewed_covers: [BIGINT, "Renewals that started since. They are not new, and are already taken off expired_covers."]
    renewed_premium: [DOUBLE, "A year's premium of renewed_covers."]
deliveries:
  comment: A row per scheme. What its partner's files hold, and up to which day.
  columns:
    country:
    partner:
    scheme_id:
    policies: [VARCHAR, "What its policies files hold: full, in_force or changes. totals if it has none."]
    claims: [VARCHAR, The same for its claims files.]
    policies_known_to: [DATE, "The valuation date of its latest policies, or totals."]
    claims_known_to: [DATE, "The valuation date of its latest claims, or totals."]
    is_estimated: [BOOLEAN, "Whether either is late, so that its figures are carried forward."]
    observed_from: [DATE, The day from which its experience is used. NULL if its history is complete.]
    ended_on: [DATE, "The day on which its partner ended, if it has."]
    covers_carried: [BIGINT, "Covers that come from an earlier close, and not from this month's files."]
    exits_inferred: [BIGINT, Those of them whose exit is inferred from their leaving a file of policies in force.]
    claims_carried: [BIGINT, Claims that come from an earlier close.]
