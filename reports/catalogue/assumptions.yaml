experience:
  comment: >-
    A row per risk, dimension and category: actual events against those that the standard
    assumptions expected. Each dimension cuts the same totals, so filter on one before summing.
  columns:
    risk: [VARCHAR, "A cover, or lapse."]
    dimension: [VARCHAR, "total, age, sex, smoker, policy_year, calendar_year, loan_type, country, partner or scheme."]
    category: [VARCHAR, "The dimension's value, such as 40-44 or 2024. Policy years count from 1."]
    sort_order: [INTEGER, The order of the categories within a risk and dimension.]
    exposure_years: [DOUBLE, "Years at risk: after the exclusion period, and times the share of claims expected to be reported by now. For lapses, years of policies."]
    actual_count: [DOUBLE, "Accepted claims reported so far, or policies lapsed."]
    expected_count: [DOUBLE, What the standard assumptions expect on that exposure.]
    actual_to_expected: [DOUBLE, Actual over expected. NULL where nothing is expected.]
    lower_95: [DOUBLE, Lower end of the ratio's exact Poisson 95% interval.]
    upper_95: [DOUBLE, Upper end of that interval.]

credibility:
  comment: >-
    A row per model, scheme and cover: its claim frequency blended with its peers'. Bühlmann-Straub
    and Jewell are always here, and another model where it is the selected one.
  columns:
    model: [VARCHAR, "buhlmann_straub or jewell; or, where selected, hachemeister, raw, standard or forced."]
    country:
    partner:
    scheme_id:
    cover:
    exposure_years: &claim_exposure [DOUBLE, "Years at risk in the years studied: after the exclusion period, and times the share of claims expected to be reported by now."]
    claim_count: &claims [DOUBLE, Accepted claims reported so far in the years studied.]
    expected_count: &expected [DOUBLE, Claims that the standard assumptions expect on that exposure.]
    standard_frequency: &standard [DOUBLE, "Expected claims per year of exposure. With no exposure, the standard rate at age 40."]
    observed_frequency: &observed [DOUBLE, Claims per year of exposure. NULL with no exposure.]
    z: [DOUBLE, "Credibility factor, from 0 to 1: the weight of the scheme's own experience against its peers'."]
    credible_frequency: [DOUBLE, "The model's estimate, before a thin country is drawn towards the standard assumption."]
    country_z: [DOUBLE, "The weight of the country's own level against the standard assumption, from 0 to 1. Its schemes move in proportion."]
    multiplier: [DOUBLE, The factor that this model would put on the standard rates.]
    selected: [BOOLEAN, True for the one model that the experience basis takes for the scheme and cover.]
    fitted_as: [VARCHAR, "The model, or the simpler one that thin data left: buhlmann_straub, poisson, country_mean or standard."]
    fallback: [VARCHAR, "Why a simpler model was fitted. Empty if none was."]
    within_variance: [DOUBLE, "Variance from year to year, per unit of weight (s2), in the units of credibility.measure."]
    between_variance: [DOUBLE, "Variance between schemes (a), in the same units."]
    backtest_deviance: [DOUBLE, "Poisson deviance of the model's forecast of the last complete year, for the country and cover. Lower is better. NULL without a back-test."]

assumptions:
  comment: "A row per scheme and cover: the standard, observed and chosen assumptions, and why."
  columns:
    country:
    partner:
    product:
    scheme_id:
    cover:
    exposure_years: *claim_exposure
    claim_count: *claims
    expected_count: *expected
    standard_frequency: *standard
    observed_frequency: *observed
    chosen_frequency: [DOUBLE, The standard frequency times the multiplier.]
    multiplier: [DOUBLE, "The factor on the standard rates in the projection. 1 on the standard basis."]
    model: [VARCHAR, "Where the multiplier comes from: buhlmann_straub, jewell, hachemeister, raw, forced or standard."]
    reason: [VARCHAR, "Why, in words."]
    standard_source: [VARCHAR, "Where the standard rate comes from."]
    standard_claim_months: [DOUBLE, "Mean months paid on a claim on the standard basis, if the cover lasts. NULL for a lump sum."]
    observed_claim_months: [DOUBLE, "Mean of paid plus reserve over the monthly benefit, for reported claims. The end of cover cuts some short."]
    chosen_claim_months: [DOUBLE, "Mean months paid on a claim in the projection, if the cover lasts."]
    claim_months_source: [VARCHAR, "mean (claim_months), table (the user's), book (a curve from the book's claims) or lump_sum."]
    payout_factor: [DOUBLE, "The factor on the cost of a claim, where settled claims were clearly not paid what their terms imply. Otherwise 1."]
    standard_lapse_rate: &standard_lapse [DOUBLE, "Yearly lapse rate of the standard assumptions, on the exposure studied."]
    observed_lapse_rate: &observed_lapse [DOUBLE, Yearly lapse rate observed.]
    chosen_lapse_rate: &chosen_lapse [DOUBLE, "Yearly lapse rate of the projection, on the exposure studied."]

lapse_rates:
  comment: A row per scheme, loan type and policy year that has exposure in the years studied.
  columns:
    country:
    partner:
    scheme_id:
    loan_type:
    policy_year: [INTEGER, "Year of the policy, from 1."]
    policy_years: [DOUBLE, Years of policies exposed to lapse.]
    lapse_count: [DOUBLE, Policies lapsed.]
    standard_lapse_rate: *standard_lapse
    observed_lapse_rate: *observed_lapse
    chosen_lapse_rate: *chosen_lapse

backtest:
  comment: >-
    A row per model and partner: the last complete calendar year, forecast with what was known when
    it began, against what happened to the covers then in force.
  columns:
    model: [VARCHAR, "standard, raw, buhlmann_straub or jewell."]
    year: [INTEGER, The calendar year forecast.]
    country:
    partner:
    forecast_earned_premium: [DOUBLE, Earned premium forecast.]
    actual_earned_premium: [DOUBLE, Premium earned by the same covers.]
    earned_premium_error: [DOUBLE, "Forecast over actual, less 1. NULL on no premium."]
    forecast_claim_count: [DOUBLE, Accepted claims forecast.]
    actual_claim_count: [DOUBLE, "Accepted claims of the same covers, with those not yet reported."]
    claim_count_error: [DOUBLE, "Forecast over actual, less 1. NULL on no claim."]
    forecast_claims_incurred: [DOUBLE, Cost of claims forecast.]
    actual_claims_incurred: [DOUBLE, "Cost of those claims: paid, reserved and IBNR."]
    claims_incurred_error: [DOUBLE, "Forecast over actual, less 1. NULL on no cost."]
