mortality_study:
  comment: Actual over expected deaths, by person, along one dimension at a time. Filter on dimension before summing.
  columns:
    dimension: [VARCHAR, "calendar_year, issue_year, policy_year, sex, loan_type or loan_type_source."]
    category: [VARCHAR, The dimension's value.]
    exposure_years: &exposure [DOUBLE, "Person-years at risk, times the share of their deaths expected to be reported."]
    deaths: &deaths [BIGINT, Persons with an accepted death claim.]
    expected_deaths: &expected [DOUBLE, "Deaths on the current standard table, with its usage and selection."]
    actual_to_expected: [DOUBLE, deaths over expected_deaths.]
    lower_95: [DOUBLE, Lower end of its exact 95% Poisson interval.]
    upper_95: [DOUBLE, Upper end of that interval.]
mortality_tables:
  comment: The mortality tables fitted to the book, a row per loan type, sex and age. They are ultimate tables.
  columns:
    loan_type: &loan_type [VARCHAR, "mortgage, consumer, none, or all for every life together."]
    sex: &sex [VARCHAR, M or F.]
    age: [INTEGER, Age last birthday.]
    exposure_years: *exposure
    ultimate_exposure_years: [DOUBLE, "exposure_years times the selection factors and any trend: the base of the rates."]
    deaths: *deaths
    crude_q: [DOUBLE, Hoem's crude yearly probability of death.]
    crude_q_lower: [DOUBLE, Lower end of its 95% interval.]
    crude_q_upper: [DOUBLE, Upper end of that interval.]
    smoothed_q: [DOUBLE, "The smoothed rate, at the ages that hold the central 95% of deaths. NULL for a thin table."]
    q: [DOUBLE, The fitted table.]
    current_q: [DOUBLE, "The current standard table, with its usage and without selection."]
    fitted_deaths: &fitted [DOUBLE, Deaths on the fitted table.]
    deaths_lower: [DOUBLE, Lower end of the 95% interval of deaths on the fitted table.]
    deaths_upper: [DOUBLE, Upper end of that interval.]
    response_residual: [DOUBLE, deaths less fitted_deaths.]
    pearson_residual: [DOUBLE, response_residual over the square root of fitted_deaths.]
mortality_validation:
  comment: A row per fitted mortality table, with its parameters, tests and back-test.
  columns:
    loan_type: *loan_type
    sex: *sex
    method: [VARCHAR, "p_splines, whittaker_henderson, or factor for a thin table."]
    exposure_years: *exposure
    deaths: *deaths
    fitted_deaths: *fitted
    expected_deaths: *expected
    factor: [DOUBLE, A thin table's factor on the current one.]
    smoothing: [DOUBLE, The smoother's penalty.]
    degrees_of_freedom: [DOUBLE, Effective number of parameters.]
    brass_intercept: [DOUBLE, "a in logit q = a + b logit current_q."]
    brass_slope: [DOUBLE, b in the same.]
    age_groups: [INTEGER, "Groups of ages that the tests use, each with five fitted deaths or more."]
    groups_outside: [INTEGER, Groups whose deaths lie outside their 95% interval.]
    chi_square: [DOUBLE, Sum of the groups' squared Pearson residuals.]
    chi_square_p: [DOUBLE, Its p-value. NULL on too few groups.]
    signs_p: [DOUBLE, "P-value of the signs test: are groups as often above the table as below?"]
    runs_p: [DOUBLE, "P-value of the runs test: do the residuals' signs cluster by age?"]
    backtest_year: [INTEGER, The last complete year of the study.]
    backtest_deaths: [BIGINT, Deaths in that year.]
    backtest_fitted_deaths: [DOUBLE, Its deaths on a table fitted to the years before.]
    backtest_expected_deaths: [DOUBLE, Its deaths on the current standard table.]
mortality_selection:
  comment: Selection factors of the fitted mortality tables, a row per loan type and early policy year.
  columns:
    loan_type: *loan_type
    policy_year: [INTEGER, "Policy year, from 1."]
    deaths: *deaths
    selection: [DOUBLE, Mortality in that year over the ultimate table's.]
    current_selection: [DOUBLE, The standard assumptions' factor.]
mortality_effect:
  comment: Present values of the run-off of death covers, on the current table and on the fitted ones.
  columns:
    mortality: [VARCHAR, "current (the standard table, unadjusted) or fitted."]
    country:
    partner:
    loan_type:
    pv_premium: [DOUBLE, Present value of earned premium.]
    pv_claims: [DOUBLE, Present value of claims.]
    pv_profit: [DOUBLE, "Premium less claims, commission and expenses, before profit share and reinsurance."]
