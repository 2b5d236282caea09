performance:
  comment: A row per block (`basis`), month, scheme, cover and loan type. Amounts add up; take ratios of sums.
  columns:
    basis:
    month:
    country:
    partner:
    product:
    scheme_id:
    cover:
    loan_type:
    covers_in_force:
    exposure_years:
    written_premium:
    refunds:
    earned_premium:
    unearned_premium:
    claim_count:
    claims_incurred:
    ibnr:
    commission:
    expenses:
    profit_share:
    ceded_premium:
    ceded_claims:
    reinsurance_commission:
    is_estimated:
    commission_paid:
    deferred_commission:
    ceded_profit_share:
booked:
  comment: >-
    The accounting view: a row per month of booking, year of origin, scheme and cover. Each close
    keeps the earlier closes' rows and adds its own, so that they add up to the actuals of
    performance. Rows whose origin_year is before their month's year are prior-year development.
  columns:
    month: [DATE, First day of the month in which the amount was booked.]
    origin_year: [INTEGER, "The year in which the premium was earned, or of the claim's event."]
    country:
    partner:
    product:
    scheme_id:
    cover:
    exposure_years:
    written_premium:
    refunds:
    earned_premium:
    claim_count:
    claims_incurred:
    ibnr: [DOUBLE, The part of claims_incurred that is a change in IBNR.]
    commission:
    expenses:
    profit_share:
    ceded_premium:
    ceded_claims:
    reinsurance_commission:
    commission_paid:
    ceded_profit_share:
    is_prior_year: [BOOLEAN, "Whether it is of a fiscal year before that of its month. NULL in closes published before the column existed: compare origin_year."]
ratios_by_partner:
  comment: A row per block (`basis`), year and partner. For whole years and the book's total, see ratios_by_year.
  columns:
    basis:
    year:
    partner:
    earned_premium:
    claims_incurred:
    loss_ratio:
    combined_ratio:
    net_loss_ratio:
    net_combined_ratio:
    is_estimated:
ratios_by_scheme:
  comment: A row per block (`basis`), year and scheme. For whole years and the book's total, see ratios_by_year.
  columns:
    basis:
    year:
    country:
    partner:
    scheme_id:
    earned_premium:
    claims_incurred:
    loss_ratio:
    combined_ratio:
    net_loss_ratio:
    net_combined_ratio:
    is_estimated:
ratios_by_cover:
  comment: A row per block (`basis`), year and cover. For whole years and the book's total, see ratios_by_year.
  columns:
    basis:
    year:
    cover:
    earned_premium:
    claims_incurred:
    loss_ratio:
    combined_ratio:
    net_loss_ratio:
    net_combined_ratio:
    is_estimated:
scenario_results:
  comment: A row per scenario, block (`basis`), year, scheme and cover. Each scenario repeats the actuals, so that a year is a plain sum.
  columns:
    scenario: &scenario [VARCHAR, "The scenario's name; central is the projection without shocks."]
    basis:
    year:
    country:
    partner:
    scheme_id:
    cover:
    exposure_years:
    written_premium:
    refunds:
    earned_premium:
    claim_count:
    claims_incurred:
    ibnr:
    commission:
    expenses:
    profit_share:
    ceded_premium:
    ceded_claims:
    reinsurance_commission:
    ceded_profit_share:
scenarios:
  comment: A row per scenario.
  columns:
    scenario: *scenario
    changes: [VARCHAR, "What it changes, in words."]
    local_changes: [VARCHAR, "The same in the book's language. NULL in an English book."]
new_business_plan:
  comment: A row per partner and year of future sales.
  columns:
    partner:
    years_ahead: [INTEGER, 1 for the twelve months after the close.]
    method: [VARCHAR, "growth or target (from the settings), trend, capped_trend, level where no trend can be measured, or ended."]
    policies_last_year: [BIGINT, "Policies sold in the twelve months to the close, or to a late partner's last files."]
    policies_year_before: [BIGINT, Policies sold in the twelve months before those.]
    observed_growth: [DOUBLE, "The growth between the two, before any cap."]
    volume: [DOUBLE, Sales as a multiple of those known in the twelve months to the close.]
    policies: [DOUBLE, Policies to be sold.]
projected_accounts:
  comment: A row per projected block (`basis`), year, scheme and cover. The first year starts at the valuation date.
  columns:
    basis: [VARCHAR, "The block of business: run_off (covers already sold) or new_business."]
    year:
    country:
    partner:
    scheme_id:
    cover:
    written_premium:
    refunds:
    earned_premium:
    claims_incurred:
    claims_paid: [DOUBLE, "Claims paid in the year; in the run-off, those already incurred at the close too."]
    opening_claim_reserves: [DOUBLE, "Claims incurred and unpaid as the year opens, IBNR included, undiscounted."]
    closing_claim_reserves: [DOUBLE, The same at the year's end.]
    closing_unearned_premium: [DOUBLE, Unearned premium at the year's end.]
    commission:
    expenses:
    profit_share:
    ceded_premium:
    ceded_claims:
    reinsurance_commission:
    ceded_profit_share:
    technical_margin: [DOUBLE, "Earned premium less claims, commission, profit share and the loading for expenses."]
    expense_margin: [DOUBLE, The loading for expenses less the expenses.]
    financial_margin: [DOUBLE, "The investment yield on mean claim reserves and unearned premium, less the commission paid on it."]
    result: [DOUBLE, "The three margins together, before tax and reinsurance."]
    net_result: [DOUBLE, The result after the quota share.]
    pv_premium: [DOUBLE, Present value at the valuation date of written premium less refunds.]
    pv_claims_paid: [DOUBLE, Present value of claims paid.]
    pv_result: [DOUBLE, Present value of the result.]
    pv_net_result: [DOUBLE, Present value of the net result.]
repricing:
  comment: A row per scheme, over the twelve months after the close, run-off and new business together.
  columns:
    country:
    partner:
    scheme_id:
    earned_premium:
    claims_incurred:
    combined_ratio: [DOUBLE, "The combined ratio, as performance has it."]
    target_ratio: [DOUBLE, The combined ratio aimed at.]
    repriceable_premium: [DOUBLE, "The part of earned_premium that a change of rates would reach: instalments still to fall due, and new sales."]
    premium_change: [DOUBLE, "The change in premium rates, from the next month, that gives the target in what-if. A cut is scaled by the repriceable share. NULL if none does."]
    outcome: [VARCHAR, "increase, headroom (the premium could fall), collected (no premium is left to reprice), unreachable (commission, expenses and profit share alone exceed the target), no_premium or no_claims."]
bulk_schemes:
  comment: A row per year and ledger line that no policy belongs to. These are in no other ratio and are not projected.
  columns:
    year:
    country: [VARCHAR, NULL if the ledger is not kept by country.]
    partner: [VARCHAR, NULL if the ledger is not kept by partner.]
    scheme_id: [VARCHAR, NULL if the ledger is not kept by scheme.]
    premium: [DOUBLE, "The ledger's premium, in the book's currency."]
    premium_basis: [VARCHAR, "earned, or written (less refunds) where the ledger has no earned premium."]
    claims: [DOUBLE, The ledger's claims.]
    claims_basis: [VARCHAR, "incurred, or paid where the ledger has no claims incurred."]
    commission: [DOUBLE, The ledger's commission.]
    loss_ratio: [DOUBLE, Claims over premium.]
projection_coverage:
  comment: A row per year of the ledger's premium accounts.
  columns:
    year:
    policy_premium: [DOUBLE, Premium that the extracts' policies earned in the ledger's periods.]
    bulk_premium: [DOUBLE, Premium of the bulk schemes.]
    projected_share: [DOUBLE, "The share of the two together that has policies behind it, and so is projected."]
