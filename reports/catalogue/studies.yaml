reinsurance_need:
  comment: A row per partner, for the twelve months after the close, new business included. Filled by `lossbook study reinsurance`.
  columns:
    partner:
    method: [VARCHAR, "copula (the partner's own incidence by age), poisson_gamma (the fallback on too few claims, or without pyvinecopulib), or none without disability cover to study."]
    observed_claims: [BIGINT, Disability claims in the experience study.]
    mean_cost: [DOUBLE, "Disability claims on the incidence fitted by age; in the fallback, projected_cost."]
    stressed_cost: [DOUBLE, "The same on the incidence stressed by the copulas; in the fallback, simulated_cost."]
    earned_premium:
    operating_profit: [DOUBLE, "Earned premium less claims, commission, expenses and profit share, on all covers, before reinsurance."]
    net_operating_profit: [DOUBLE, The same after the schemes' quota shares.]
    retained_share: [DOUBLE, The share of disability claims that those quota shares leave to the insurer.]
    net_excess: [DOUBLE, That share of stressed less mean cost.]
    profit_limit: &limit [DOUBLE, "The share of net operating profit that a stress may cost. 0 if there is no profit."]
    verdict: [VARCHAR, "indicated if net_excess exceeds the profit limit, else not_indicated; no_disability_cover; or not_studied, where most of it is known only by totals."]
    projected_cost: [DOUBLE, "Disability claims in the close's projection, with which the next two compare."]
    simulated_cost: [DOUBLE, Disability claims in the 1-in-200 Poisson-gamma year.]
    continuance_cost: [DOUBLE, Disability claims with slower recoveries.]
    continuance_reserve_increase: [DOUBLE, What slower recoveries add to the reserves of open disability claims.]
    shortfall_1_in_200: [DOUBLE, "Mean less 1-in-200 result on all covers, after profit share and the schemes' quota shares."]
reinsurance_treaties:
  comment: A row per treaty, for each partner and for the whole book, on the simulated years. Rows do not add up.
  columns:
    partner: &partner_or_book [VARCHAR, "The partner, or NULL for the whole book."]
    treaty: [VARCHAR, "none, quota_share, excess_of_loss (per life and event) or stop_loss, on top of the schemes' own quota shares."]
    level: [DOUBLE, "The share ceded, the retention, or the attachment as a multiple of expected claims."]
    price: [DOUBLE, "The reinsurer's premium, net of any commission."]
    implied_commission_rate: [DOUBLE, "For a quota share, the reinsurance commission that gives this price."]
    mean_recovery: [DOUBLE, What the treaty pays on average.]
    recovery_probability: [DOUBLE, Share of years in which it pays.]
    cost: [DOUBLE, Price less mean recovery.]
    mean_result: [DOUBLE, "The year's result with the treaty, after profit share."]
    result_1_in_200: [DOUBLE, The result that one year in 200 falls below.]
    tail_result: [DOUBLE, The mean result of those years.]
    gain_1_in_200: [DOUBLE, "What the treaty adds to the 1-in-200 result, after its price."]
    cost_per_gain: [DOUBLE, Cost for each unit of that gain. NULL if there is no gain.]
    shortfall_1_in_200: [DOUBLE, "The mean result without a treaty, less the 1-in-200 result with this one."]
    profit_limit: *limit
    within_limit: [BOOLEAN, Whether the shortfall is within the profit limit.]
    chosen: [BOOLEAN, "The cheapest row within the limit, which may be that of no treaty; failing one, the row that comes nearest."]
incidence_bands:
  comment: A row per band of ages of each partner whose disability incidence the reinsurance study fitted.
  columns:
    partner:
    first_age: [INTEGER, The band's youngest age.]
    last_age: [INTEGER, Its oldest.]
    age: [DOUBLE, "Its mean age, by exposure."]
    exposure_years: [DOUBLE, Years at risk.]
    claims: [DOUBLE, Accepted claims.]
    piece: &piece [INTEGER, "The straight piece of the regression, from 1."]
    crude_rate: [DOUBLE, Claims per year at risk.]
    fitted_rate: [DOUBLE, The regression's rate.]
    stressed_rate: [DOUBLE, "The worst rate drawn from the piece's copula at this age, or the quantile chosen."]
incidence_pieces:
  comment: A row per straight piece of a partner's regression of disability incidence on age, with its copula.
  columns:
    partner:
    piece: *piece
    from_age: [DOUBLE, Where the piece begins.]
    to_age: [DOUBLE, "Where it ends: a breakpoint, unless it is the last."]
    from_rate: [DOUBLE, The fitted rate at its beginning.]
    to_rate: [DOUBLE, The fitted rate at its end.]
    points: [INTEGER, Bands of ages on it.]
    family: [VARCHAR, "The copula chosen by AIC: independence, gaussian, student, clayton, gumbel or frank."]
    rotation: [INTEGER, "The copula's rotation, in degrees."]
    kendall_tau: [DOUBLE, The copula's rank correlation of age and incidence.]
    aic: [DOUBLE, Its Akaike criterion; 0 for independence.]
book_value:
  comment: One row, with the embedded value of the whole book and what it was measured with.
  columns:
    <<: &value
      lives: [BIGINT, "Lives simulated: in force, sold with a later start, or on claim."]
      pv_premium: [DOUBLE, Present value of earned premium.]
      pv_investment_income: [DOUBLE, "Present value of the return on claim reserves and unearned premium, less the commission paid on it."]
      pv_claims: [DOUBLE, "Present value of claims incurred: paid, plus the change in reserves."]
      pv_commission: [DOUBLE, "Present value of commission, the broker's included, less clawback."]
      pv_expenses: [DOUBLE, "Present value of expenses, with inflation."]
      pv_reinsurance: [DOUBLE, "Present value of the result ceded under the schemes' quota shares, after any profit share ceded."]
      pv_profit_share: [DOUBLE, Present value of profit share on the mean result.]
      pv_tax: [DOUBLE, Present value of tax.]
      pvfp: [DOUBLE, "Present value of future profits: premium and investment income, less the six other present values."]
      pvfp_std_error: [DOUBLE, Its sampling error.]
      projected_pvfp: &projected [DOUBLE, "PVFP on the deterministic projection, without the path-dependent options."]
      profit_share_option_cost: [DOUBLE, "Time value of profit share: what it costs path by path beyond its cost on the mean result, after tax."]
      profit_share_option_cost_std_error: [DOUBLE, Its sampling error.]
      required_capital: [DOUBLE, Capital required at the valuation date.]
      frictional_cost: [DOUBLE, Present value of tax and investment costs on the required capital.]
      non_hedgeable_risk_cost: [DOUBLE, Present value of the yearly charge on the required capital.]
      vif: [DOUBLE, "Value in force: PVFP less the option, frictional and non-hedgeable risk costs."]
      vif_std_error: [DOUBLE, Its sampling error.]
      new_business_value: [DOUBLE, What the next twelve months' sales add to the value in force. It is in neither VIF nor MCEV.]
      new_business_value_std_error: [DOUBLE, Its sampling error.]
      new_business_pv_premium: [DOUBLE, Present value of those sales' earned premium.]
    free_surplus: [DOUBLE, Net assets less required capital; 0 if net assets are not given.]
    mcev: [DOUBLE, "Free surplus, required capital and value in force."]
    paths: [INTEGER, Paths simulated.]
    tax_rate: [DOUBLE, Tax on profits.]
    inflation_mean: [DOUBLE, Long-run yearly inflation.]
    inflation_reversion: [DOUBLE, Its yearly speed of return to the mean.]
    inflation_volatility: [DOUBLE, Its yearly volatility.]
    inflation_start: [DOUBLE, Its rate at the close.]
embedded_value:
  comment: A row per partner, at the valuation date. Amounts add up, but for the standard errors. Filled by `lossbook study value`.
  columns:
    <<: [*value, {partner: }]  # the last of a merged list comes first
value_bands:
  comment: A row per measure and year of the simulated run-off, for each partner and for the whole book. Percentiles do not add up.
  columns:
    partner: *partner_or_book
    measure: [VARCHAR, "At the year's end lives_in_force, lives_on_claim, lives_invalid (on claim for 36 months or more) and claim_reserves; over it earned_premium, technical_result and combined_ratio. All are before reinsurance."]
    year: [INTEGER, Calendar year. The first starts at the valuation date.]
    mean: [DOUBLE, "The mean over paths; for the combined ratio, a ratio of means."]
    p05: [DOUBLE, The 5th percentile.]
    p25: [DOUBLE, The lower quartile.]
    median: [DOUBLE, The median.]
    p75: [DOUBLE, The upper quartile.]
    p95: [DOUBLE, The 95th percentile.]
value_swaps:
  comment: A row per swap of incidence or continuance tables and partner.
  columns:
    swap: [VARCHAR, The tables used in place of the close's.]
    partner:
    projected_pvfp: *projected
    pvfp_change: [DOUBLE, The change from the close's own tables.]
    reserve_change: [DOUBLE, "The change in the reserves of open claims, before tax and reinsurance. pvfp_change allows for it."]
