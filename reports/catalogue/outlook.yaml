outlook:
  comment: >-
    A row per period for the book, each partner and each scheme: 90% ranges, gross, with premiums as
    projected. Ranges do not add up, so filter on one level.
  columns:
    level: [VARCHAR, "book, partner or scheme."]
    partner: [VARCHAR, NULL for the book.]
    scheme_id: [VARCHAR, NULL for the book and for a partner.]
    period: [VARCHAR, "year (the fiscal year of the close, its past months included) or next_12_months."]
    earned_premium:
    claims_mean: [DOUBLE, "The period's claims incurred, as in performance."]
    claims_p05: [DOUBLE, What they finally cost is under this one time in twenty.]
    claims_p95: [DOUBLE, And over this one time in twenty.]
    combined_ratio_p05: [DOUBLE, "The same for the combined ratio, with each outcome's own profit share. NULL on no premium."]
    combined_ratio_p50: [DOUBLE, Its median.]
    combined_ratio_p95: [DOUBLE, The upper end of its range.]
    probability_unacceptable: [DOUBLE, The probability of a combined ratio above the unacceptable threshold.]
adequacy:
  comment: >-
    A row per scheme: the covers already sold, over their whole life, gross and at present values. The
    two reserves measure one shortfall in two ways: do not add them. Neither is in claims_incurred.
    All is NULL for a scheme known by its totals.
  columns:
    country:
    partner:
    scheme_id:
    lifetime_premium: [DOUBLE, The present value of the run-off's earned premium.]
    lifetime_result: [DOUBLE, "That of its result: premium less claims, commission, expenses and profit share."]
    lifetime_combined_ratio: [DOUBLE, One less lifetime_result over lifetime_premium. NULL on no premium.]
    break_even_change: [DOUBLE, "The rise in the instalments still to fall due that removes a lifetime loss. NULL with no loss, or if none does."]
    increasing_risk_reserve: [DOUBLE, "The sum over covers in force of future benefits less future pure premiums, where that is positive."]
    unexpired_risk_reserve: [DOUBLE, "The lifetime loss, or 0."]
track_record:
  comment: >-
    A row per scheme and close of the 36 months before this one: what that close forecast and reserved,
    against what has happened since. Gross. Filter on one forecast_close before summing.
  columns:
    forecast_close: [VARCHAR, The earlier close.]
    country:
    partner:
    scheme_id:
    months: [INTEGER, "The months since that close that are scored, up to 12."]
    forecast_claims: [DOUBLE, "The claims that it forecast for them, new business included."]
    last_year_claims: [DOUBLE, "The plain forecast, same as last year: those months a year earlier, as it knew them."]
    actual_claims: [DOUBLE, Their claims incurred as now known.]
    actual_ibnr: [DOUBLE, "The part of those that is still IBNR, and so is no test of the forecast."]
    is_in_range: [BOOLEAN, Whether they fell in its 90% range. NULL until 12 months have passed.]
    reserves_held: [DOUBLE, "Its claim reserves: case reserves and IBNR."]
    reserves_needed: [DOUBLE, "What has since been paid on the claims of up to then, plus what is still reserved for them. Late or corrected data counts too."]
