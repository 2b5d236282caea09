watchlist:
  comment: A row per scheme, ranked by money at stake. Figures are gross, over the twelve months after the close.
  columns:
    rank: [INTEGER, "1 for the most money at stake. Ties go by combined ratio."]
    country:
    partner:
    product:
    scheme_id:
    status: [VARCHAR, "profitable, watch or unacceptable, by combined_ratio against the thresholds; or no_premium. A lifetime ratio above the limit makes it at least watch, and a lifetime loss unacceptable."]
    horizon: [VARCHAR, "What decides the status: next_12_months or lifetime."]
    money_at_stake: [DOUBLE, "The largest of drift_cost, the lifetime loss, and the shortfall plus any credible drift that the projection leaves out."]
    shortfall: [DOUBLE, "What the result lacks to reach the target ratio. 0 if it reaches it."]
    drift_cost: [DOUBLE, "Claims that credible drift adds to those of the standard assumptions, less what the scheme's better covers save, before profit share."]
    earned_premium:
    result: [DOUBLE, "Earned premium less claims, commission, expenses and profit share. NULL on no premium."]
    loss_ratio:
    combined_ratio: [DOUBLE, "The expected combined ratio, as performance has it."]
    combined_ratio_p05: [DOUBLE, The lower end of its 90% range.]
    combined_ratio_p95: [DOUBLE, The upper end.]
    probability_unacceptable: [DOUBLE, The probability that it turns out above the unacceptable threshold.]
    lifetime_result: [DOUBLE, "The present value of the run-off's result, as in adequacy."]
    lifetime_combined_ratio: [DOUBLE, "The run-off's combined ratio, on present values."]
    target_ratio: [DOUBLE, The combined ratio aimed at.]
    premium_change: [DOUBLE, "The change in premium rates that gives the target, as in repricing. NULL if none does."]
    past_earned_premium: [DOUBLE, Premium earned in the twelve months to the close.]
    past_claim_count: [DOUBLE, Accepted claims reported for those months.]
    past_combined_ratio: [DOUBLE, The actual combined ratio of those months.]
    is_bad_luck: [BOOLEAN, "Those months were unacceptable, but within the range of a scheme that is not, and with no credible drift."]
    lapse_ratio: [DOUBLE, Lapses over those that the standard assumptions expect.]
    tipping_scenario: [VARCHAR, "The worst scenario, if it makes next calendar year unacceptable for a scheme that otherwise is not."]
    ledger_breaks: [INTEGER, "Ledger lines in break that concern the scheme, its partner or its country."]
    reasons: [VARCHAR, "Why it stands where it does, in words, a reason to a line. The first is its combined ratio."]
    action: [VARCHAR, "What to do, in words. Empty if nothing."]
    is_estimated:
    local_reasons: [VARCHAR, "The reasons in the book's language. NULL in an English book."]
    local_action: [VARCHAR, "The action in the book's language. NULL in an English book."]
bridge:
  comment: >-
    A row per step from the previous close's expected result for the year to this close's. The
    opening and the steps add up to the closing. Empty at a first close.
  columns:
    previous_month: &previous [VARCHAR, The close that the bridge starts from.]
    year:
    step: &step [VARCHAR, "opening, exchange_rates, data_corrections, claims_development, experience, new_business, scheme_terms, assumptions, adjustments (only where either close holds any) or closing."]
    step_order: &order [INTEGER, "The order of the steps, from 0 for the opening."]
    earned_premium:
    claims_incurred:
    result: &result [DOUBLE, "Earned premium less claims, commission, expenses and profit share."]
    net_result: &net_result [DOUBLE, The result after the quota share.]
    result_after: [DOUBLE, The year's result once the step is taken.]
    combined_ratio: [DOUBLE, The year's combined ratio once the step is taken.]
    combined_ratio_change: [DOUBLE, What the step adds to it. NULL for the opening and the closing.]
    net_combined_ratio: [DOUBLE, The same ratio after the quota share.]
    net_combined_ratio_change: [DOUBLE, What the step adds to that.]
bridge_by_scheme:
  comment: >-
    The bridge by step, scheme, cover and loan type, under this close's names. Amounts are the
    year's for the opening and the closing, and changes for the other steps.
  columns:
    previous_month: *previous
    year:
    step: *step
    step_order: *order
    country:
    partner:
    product:
    scheme_id:
    cover:
    loan_type:
    earned_premium:
    claims_incurred:
    commission:
    expenses:
    profit_share:
    ceded_premium:
    ceded_claims:
    reinsurance_commission:
    ceded_profit_share:
    result: *result
    net_result: *net_result
prior_years:
  comment: >-
    What this close changes in the actuals of earlier years, by step of the bridge, year, scheme,
    cover and loan type. It adds up to the prior-year development in this close's month of booked.
  columns:
    previous_month: *previous
    step: [VARCHAR, "The step of the bridge, from exchange_rates to adjustments."]
    step_order: *order
    origin_year: [INTEGER, "The year in which the premium was earned, or of the claim's event."]
    country:
    partner:
    product:
    scheme_id:
    cover:
    loan_type:
    earned_premium:
    claims_incurred:
    commission:
    expenses:
    profit_share:
    ceded_premium:
    ceded_claims:
    reinsurance_commission:
    ceded_profit_share:
    result: *result
    net_result: *net_result
restatements:
  comment: The last 24 months as first reported and as now known, by scheme, cover and loan type. Gross.
  columns:
    month:
    country:
    partner:
    product:
    scheme_id:
    cover:
    loan_type:
    first_close: [VARCHAR, The first close that reported the month.]
    first_earned_premium: [DOUBLE, Earned premium as that close reported it.]
    first_claims_incurred: [DOUBLE, "Claims incurred as that close reported them, IBNR included."]
    first_result: [DOUBLE, The result as that close reported it.]
    earned_premium:
    claims_incurred:
    result: *result
input_files:
  comment: A row per file of extracts that the close read.
  columns:
    extract: [VARCHAR, The extract that it holds.]
    file: [VARCHAR, Its name in the month's folder.]
    sha256: [VARCHAR, SHA-256 of its contents.]
    bytes: [BIGINT, Its size.]
    row_count: [BIGINT, Rows of data read from it.]
