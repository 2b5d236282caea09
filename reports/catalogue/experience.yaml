reserves:
  comment: A row per scheme, cover and loan type, with the claim reserves at the valuation date.
  columns:
    country:
    partner:
    scheme_id:
    cover:
    loan_type:
    open_count: &open_count [BIGINT, Open claims.]
    given_reserve: [DOUBLE, Reserves given in the claims extract.]
    estimated_reserve: [DOUBLE, Reserves estimated for open claims that came without one.]
    ibnr_count: &ibnr_count [DOUBLE, Claims expected to have happened and not yet reported.]
    ibnr:
    large_claims_ibnr: [DOUBLE, "The part of ibnr that is the load for large claims, under the Cape Cod prior."]
    ibnr_adjustment: [DOUBLE, The part of ibnr that is the actuary's adjustments.]
    is_estimated:
adjustments:
  comment: A row per adjustment of book.yaml that the close holds. It is in the ibnr and claims_incurred of every other mart but ibnr_by_month and ibnr_by_cover.
  columns:
    month: [DATE, The month of the first close that holds it.]
    last_month: [DATE, That of the last.]
    country:
    partner:
    scheme_id:
    cover: [VARCHAR, NULL if it is for all the scheme's covers.]
    calculated_ibnr: [DOUBLE, The IBNR before any adjustment.]
    adjustment: [DOUBLE, "What it adds, at this close's exchange rate."]
    reason: [VARCHAR, The actuary's reason.]
observed_periods:
  comment: A row per scheme and cover, with the days whose claims and lapses count as experience.
  columns:
    country:
    partner:
    scheme_id:
    cover:
    claims_from: [DATE, The first day whose claims are all known. NULL if the whole history is.]
    claims_to: [DATE, The last day by which all reports of claims have come.]
    share_received: [DOUBLE, "The share of the claims likely since then that have come. 1 without a gap, and for a late partner."]
    exits_from: [DATE, The first day whose exits are all known. NULL if the whole history is.]
    exits_to: [DATE, The last such day.]
    mass_lapses: [VARCHAR, "Months left out of the lapse rates as one-off events, with spaces between."]
reporting_triangle:
  comment: Accepted claims with a reporting date, by cover, month of the event and delay. Not cumulative.
  columns:
    cover:
    month:
    delay_months: &delay [INTEGER, Calendar months from the event to its report.]
    reported_count: &reported_count [BIGINT, Accepted claims reported.]
    reported_cost: &reported_cost [DOUBLE, "Their cost as now estimated: paid and reserved."]
reporting_pattern:
  comment: A row per cover and delay. All claims are taken as reported after a cover's last row.
  columns:
    cover:
    delay_months: *delay
    share_reported: &share [DOUBLE, Share of a month's claims reported by the end of that later month.]
    source: &pattern [VARCHAR, "Whose delays: cover, all_covers, assumed, few_claims or none."]
deferred_reporting_pattern:
  comment: The reporting patterns that replace the cover's in the IBNR, by deferred period.
  columns:
    cover:
    deferred_days: [INTEGER, The schemes' deferred period.]
    delay_months: *delay
    share_reported: *share
partner_reporting_pattern:
  comment: >-
    The reporting patterns that the IBNR and the studies use in place of the book's, by partner, cover
    and deferred period. Empty for a book with one partner whose pace has not changed. For a
    partner that reports every few months, the shares are those at the end of a month in which it does.
  columns:
    partner:
    cover:
    deferred_days: [INTEGER, The schemes' deferred period.]
    from_month: [DATE, The first month of the event that follows this pattern. A change of pace starts another.]
    delay_months: *delay
    share_reported: *share
ibnr_by_month:
  comment: A row per cover and month of the event that is not yet fully reported.
  columns:
    cover:
    month:
    method: [VARCHAR, "chain_ladder or bornhuetter_ferguson."]
    share_reported: [DOUBLE, Share of the month's claims expected to be reported by the close.]
    reported_count: *reported_count
    reported_cost: *reported_cost
    ibnr_count: *ibnr_count
    ibnr:
ibnr_by_cover:
  comment: A row per cover, with the IBNR held and the plain chain ladder beside it.
  columns:
    cover:
    pattern_source: *pattern
    dated_count: [BIGINT, Accepted claims with a reporting date.]
    mean_delay_days: [DOUBLE, Their mean delay from event to report. Slow claims are still missing from it.]
    ibnr_count: *ibnr_count
    ibnr:
    chain_ladder_ibnr: [DOUBLE, "IBNR by the plain chain ladder on quarterly costs, for comparison. NULL on too few claims, or where a quarter's factor cannot be estimated."]
    mack_std_error: [DOUBLE, "Mack's standard error of chain_ladder_ibnr. NULL where it cannot be estimated."]
reserve_comparison:
  comment: The open claims of each monthly cover, reserved under each view of their duration.
  columns:
    cover:
    source: [VARCHAR, "mean (the standard claim_months), book (its own curve) or table (the user's)."]
    used: &used [BOOLEAN, Whether the close's reserves and projection use it.]
    open_count: *open_count
    reserve: [DOUBLE, The estimated reserve of all the open claims.]
    given_count: [BIGINT, Open claims that came with a reserve.]
    given_reserve: [DOUBLE, The reserves that they came with.]
    reserve_where_given: [DOUBLE, The estimated reserve of those same claims.]
continuance:
  comment: A row per cover, curve, entry age and month since the event.
  columns:
    cover:
    source: [VARCHAR, "book (fitted to its claims), table (the user's, with invalidity if given) or incapacity (that table without it, for schemes with an invalidity cover)."]
    used: *used
    entry_age: [INTEGER, Age at the event. NULL if the curve is for all ages.]
    duration_months: [INTEGER, Months of 30 days since the event.]
    survival: [DOUBLE, "Share still on claim. For the book's curve, out of those past the shortest deferred period."]
    reserve_factor: [DOUBLE, "Reserve for 1 a month, paid up to the curve's last month, before a scheme's limits."]
continuance_estimates:
  comment: Kaplan-Meier estimates of claim durations beside the smoothed curve, by cover, entry age and day.
  columns:
    cover:
    entry_age_from: [INTEGER, "First age of a five-year window; the outer windows are open-ended. NULL for all ages."]
    duration_days: [INTEGER, Days since the event.]
    at_risk: [BIGINT, Claims under observation on that day.]
    ended_count: [BIGINT, Claims that ended since the previous row.]
    survival: [DOUBLE, "Share still on claim, out of those past the shortest deferred period."]
    std_error: [DOUBLE, Greenwood's standard error of survival.]
    smoothed_survival: [DOUBLE, The same share on the smoothed curve.]
incidence_tables:
  comment: Yearly claim frequency by age, for each cover other than death with 100 claims or more.
  columns:
    cover:
    age: [INTEGER, Age last birthday.]
    exposure_years: [DOUBLE, "Years at risk, times the share of their claims expected to be reported."]
    claim_count: [DOUBLE, Accepted claims reported.]
    crude_frequency: [DOUBLE, claim_count over exposure_years.]
    smoothed_frequency: [DOUBLE, "The same, smoothed by Whittaker-Henderson."]
    standard_frequency: [DOUBLE, What the standard assumptions expect on the same exposure.]
