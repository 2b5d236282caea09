budget_variance:
  comment: >-
    A row per line of the budget, beside the actual and projected figures of the same months and
    schemes. Gross. The three variances add up to result less budget_result; a positive one is a gain.
  columns:
    period: [VARCHAR, "The line's period: a fiscal year, as the YYYY in which it ends, or a month, as YYYY-MM."]
    year: [INTEGER, "Its fiscal year, as the year in which that ends. No two lines overlap, so a year's add up."]
    first_month: [DATE, The first day of its first month.]
    last_month: [DATE, The first day of its last month.]
    country: [VARCHAR, "NULL if the line covers several."]
    partner: [VARCHAR, "NULL if the line covers several."]
    scheme_id: [VARCHAR, NULL if the budget is not kept by scheme.]
    line_type: [VARCHAR, "budgeted; remainder (what a line leaves after the narrower ones inside it); or unbudgeted (business that no line covers, with a budget of 0)."]
    budget_earned_premium: [DOUBLE, "The budget's earned premium. An amount that it leaves blank is NULL, as are the variances that need it."]
    budget_claims_incurred: [DOUBLE, The budget's claims.]
    budget_result: [DOUBLE, The budget's result.]
    earned_premium:
    claims_incurred:
    result: [DOUBLE, "Earned premium less claims, commission, expenses and profit share."]
    actual_earned_premium: [DOUBLE, The part of earned_premium that is of months already closed.]
    actual_claims_incurred: [DOUBLE, The same part of claims_incurred.]
    actual_result: [DOUBLE, The same part of result.]
    volume_variance: [DOUBLE, "Premium above the budget's, at the budget's margin."]
    claims_variance: [DOUBLE, "What claims fall short of the budget's loss ratio on this premium."]
    charges_variance: [DOUBLE, "The same for commission, expenses and profit share."]
