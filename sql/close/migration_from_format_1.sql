-- Changes a copy of a close of format 1 into one of format 2. No figure changes.

CREATE TABLE inputs AS SELECT inputs AS json FROM settings;
CREATE OR REPLACE TABLE settings AS SELECT json FROM settings;
DROP TABLE standard_settings;

-- Every row came from the month's own files, and each cover had one version.
SET VARIABLE valuation_date = (SELECT last_day(max(to_month)) FROM claim_history);
CREATE OR REPLACE TABLE policies AS
SELECT
    * EXCLUDE (exit_reason_is_blank), cover_id::BIGINT AS cover_key, 0 AS term_number,
    exit_date AS stated_exit_date, if(exit_reason_is_blank, NULL, exit_reason) AS stated_exit_reason,
    NULL::DATE AS missing_at, NULL::DATE AS assumed_lapse_date, getvariable('valuation_date') AS premium_date,
    strftime(premium_date, '%Y-%m') AS delivered_in
FROM policies;
CREATE OR REPLACE TABLE claims AS
SELECT *, true AS has_policy, getvariable('valuation_date') AS known_on, strftime(known_on, '%Y-%m') AS delivered_in
FROM claims;
CREATE OR REPLACE TABLE covers AS
SELECT
    * REPLACE (exit_reason::VARCHAR::ENUM ('lapse', 'death', 'other', 'partner_ended') AS exit_reason),
    getvariable('valuation_date') AS premium_date, true AS is_sale
FROM covers;
CREATE OR REPLACE TABLE rejected_covers AS
SELECT *, 0 AS term_number, getvariable('valuation_date') AS premium_date FROM rejected_covers;
CREATE TABLE cover_versions AS
SELECT
    cover_key, start_date AS valid_from, premium_type, premium, premium_date, benefit_amount, loan_amount,
    loan_rate, loan_term_months, loan_start_date, repayment, deferral_months, insured_share
FROM policies LIMIT 0;
CREATE TABLE unseen_covers AS
SELECT
    cover_id, person_id, scheme_id, cover, birth_date, sex, smoker, start_date, last_day, exit_date,
    exit_reason, premium_type, premium, premium_date, insured_share
FROM policies LIMIT 0;
CREATE TABLE migrated_schemes (old_id VARCHAR, new_id VARCHAR);
ALTER TABLE typed_policies ADD COLUMN valid_from DATE;
ALTER TABLE payments ADD COLUMN is_carried BOOLEAN DEFAULT false;
CREATE TABLE dated_covers AS SELECT *, NULL::DATE AS valid_from, NULL::DATE AS valid_until FROM covers LIMIT 0;
CREATE TABLE premium_changes AS SELECT *, NULL::DATE AS known_on FROM covers LIMIT 0;
-- The covers that had left a file of policies in force were not kept. So unless the partner had begun
-- to keep its exits, its history is whole only from the next close.
CREATE TABLE deliveries AS
SELECT
    country, partner, scheme_id, if(from_date IS NULL, 'full', 'in_force') AS policies, 'full' AS claims,
    getvariable('valuation_date') AS policies_known_to, policies_known_to AS claims_known_to,
    false AS policies_are_late, false AS claims_are_late, false AS is_estimated, NULL::DATE AS ended_on,
    from_date AS observed_from,
    if(partner IN (
        SELECT o.partner FROM observed_from AS o JOIN policies AS p USING (scheme_id)
        WHERE p.exit_date >= o.from_date AND p.exit_date < date_trunc('month', getvariable('valuation_date'))
    ), from_date, policies_known_to + 1) AS remembered_from,
    0::BIGINT AS covers_carried, 0::BIGINT AS exits_inferred, 0::BIGINT AS claims_carried
FROM observed_from JOIN (SELECT DISTINCT scheme_id, country FROM schemes) USING (scheme_id);
DROP TABLE observed_from;
CREATE TABLE premium_history AS
UNPIVOT (
    SELECT
        scheme_id, month::DATE AS month, sum(COLUMNS('^(written_premium|refunds|earned_premium)$') / fx) AS "\0",
        sum(commission_rate * COLUMNS('^(written_premium|refunds|earned_premium)$') / fx) AS "commission_on_\0"
    FROM actual_flows JOIN segments USING (segment)
    GROUP BY ALL
) ON COLUMNS(* EXCLUDE (scheme_id, month)) INTO NAME account VALUE amount;

-- One exchange rate, and one set of terms, held for all time.
CREATE TABLE dated_rates AS SELECT currency, DATE '1900-01-01' AS from_month, fx FROM exchange_rates;
ALTER TABLE typed_schemes ADD COLUMN valid_from DATE;
ALTER TABLE typed_schemes ADD COLUMN applies_to VARCHAR;
CREATE TABLE scheme_versions AS
SELECT *, true AS states_max_age, NULL::DATE AS stated_from, DATE '1900-01-01' AS valid_from,
    'all' AS applies_to, DATE '1900-01-01' AS terms_from
FROM schemes;
CREATE TEMP MACRO in_one_generation(source) AS TABLE
SELECT
    * EXCLUDE (
        commission_rate, expense_rate, profit_share_rate, quota_share, reinsurance_commission_rate,
        tax_rate, premium_share, max_age
    ),
    DATE '1900-01-01' AS terms_from, DATE '9999-12-31' AS terms_until
FROM query_table(source);
CREATE OR REPLACE TABLE cells AS FROM in_one_generation('cells');
CREATE OR REPLACE TABLE rejected_cells AS FROM in_one_generation('rejected_cells');
CREATE OR REPLACE TABLE segments AS FROM in_one_generation('segments');
CREATE TABLE segment_performance AS FROM performance;
ALTER TABLE performance DROP COLUMN segment;
CREATE OR REPLACE TABLE period_accounts AS
SELECT *, (SELECT currency FROM closes) AS in_currency FROM period_accounts;

-- No scheme was known by its totals.
CREATE TABLE typed_totals (
    file VARCHAR, line BIGINT, scheme_id VARCHAR, period VARCHAR, cover VARCHAR, written_premium DOUBLE,
    refunds DOUBLE, claims_paid DOUBLE, claim_count INTEGER, unearned_premium DOUBLE,
    claim_reserves DOUBLE, covers_in_force INTEGER
);
CREATE TABLE totals (
    scheme_id VARCHAR, cover VARCHAR, month DATE, written_premium DOUBLE, refunds DOUBLE,
    claims_paid DOUBLE, claim_count DOUBLE, unearned_premium DOUBLE, claim_reserves DOUBLE,
    covers_in_force DOUBLE, delivered_in VARCHAR
);
CREATE TABLE totals_by_month AS
SELECT * EXCLUDE (delivered_in), false AS is_missing, false AS is_opening, refunds AS earned_premium,
    refunds AS claims_incurred
FROM totals;
CREATE TABLE totals_flows AS SELECT *, 0.0::DOUBLE AS ibnr FROM run_off_flows LIMIT 0;

-- These are blank, as they are in the marts that the close published.
ALTER TABLE performance ADD COLUMN is_estimated BOOLEAN;
ALTER TABLE ratios_by_partner ADD COLUMN is_estimated BOOLEAN;
ALTER TABLE ratios_by_scheme ADD COLUMN is_estimated BOOLEAN;
ALTER TABLE ratios_by_cover ADD COLUMN is_estimated BOOLEAN;
ALTER TABLE reserves ADD COLUMN is_estimated BOOLEAN;
ALTER TABLE watchlist ADD COLUMN is_estimated BOOLEAN;
ALTER TABLE watchlist ADD COLUMN is_from_totals BOOLEAN;
ALTER TABLE watchlist ADD COLUMN known_to TIMESTAMP;
ALTER TABLE movements ADD COLUMN renewed_covers BIGINT;
ALTER TABLE movements ADD COLUMN renewed_premium DOUBLE;
ALTER TABLE reconciliation ADD COLUMN premium_view VARCHAR;

-- Nothing was booked. The next close starts `booked` from this one's `performance`.
CREATE TABLE booked AS
SELECT
    month, 0 AS origin_year, country, partner, product, scheme_id, cover, exposure_years,
    written_premium, refunds, claim_count, ibnr, earned_premium, claims_incurred, commission,
    expenses, profit_share, ceded_premium, ceded_claims, reinsurance_commission
FROM performance
LIMIT 0;
CREATE TABLE prior_years AS SELECT * EXCLUDE (year), 0 AS origin_year FROM bridge_by_scheme LIMIT 0;

-- No gap was looked for, each cover had one reporting pattern, and no reserve was adjusted.
CREATE TABLE observed_periods AS
SELECT DISTINCT
    s.country, s.partner, scheme_id, cover::VARCHAR AS cover, observed_from AS claims_from, observed_from AS exits_from,
    claims_known_to AS claims_to, policies_known_to AS exits_to, '' AS mass_lapses, 1::DOUBLE AS share_received,
    false AS is_truncated, 0 AS months_late, 0 AS months_thin
FROM segments AS s JOIN deliveries USING (scheme_id);
CREATE TABLE reporting_shares AS
SELECT segment::BIGINT AS segment, delay_months AS months_ago, share_reported, share_reported AS share_in_study
FROM segments JOIN reporting_pattern USING (cover);
ALTER TABLE ibnr ADD COLUMN large_claims_ibnr DOUBLE DEFAULT 0;
CREATE TABLE ibnr_adjustments AS SELECT segment, month, ibnr FROM ibnr LIMIT 0;
CREATE TABLE adjustments (
    month DATE, last_month DATE, country VARCHAR, partner VARCHAR, scheme_id VARCHAR, cover VARCHAR,
    calculated_ibnr DOUBLE, adjustment DOUBLE, reason VARCHAR
);
CREATE TABLE adjustments_held AS SELECT month, scheme_id FROM adjustments;
ALTER TABLE payout_factors ADD COLUMN scheme_id VARCHAR;
-- Lump sums were projected in full, whatever their payout factor.
UPDATE payout_factors SET factor = 1 WHERE cover NOT IN ('disability', 'unemployment', 'hospitalisation');

-- There were no ranges, lifetime results or scores of earlier closes.
CREATE TABLE outlook (
    level VARCHAR, partner VARCHAR, scheme_id VARCHAR, period VARCHAR, earned_premium DOUBLE,
    claims_mean DOUBLE, claims_p05 DOUBLE, claims_p95 DOUBLE, combined_ratio_p05 DOUBLE,
    combined_ratio_p50 DOUBLE, combined_ratio_p95 DOUBLE, probability_unacceptable DOUBLE
);
CREATE TABLE adequacy (
    country VARCHAR, partner VARCHAR, scheme_id VARCHAR, lifetime_premium DOUBLE, lifetime_result DOUBLE,
    lifetime_combined_ratio DOUBLE, break_even_change DOUBLE, increasing_risk_reserve DOUBLE,
    unexpired_risk_reserve DOUBLE
);
CREATE TABLE earlier_forecasts (
    made_on DATE, scheme_id VARCHAR, months_ahead INTEGER,
    claims DOUBLE, last_year DOUBLE, reserves DOUBLE, claims_p05 DOUBLE, claims_p95 DOUBLE
);
CREATE TABLE track_record (
    forecast_close VARCHAR, country VARCHAR, partner VARCHAR, scheme_id VARCHAR, months INTEGER,
    forecast_claims DOUBLE, last_year_claims DOUBLE, actual_claims DOUBLE, actual_ibnr DOUBLE,
    is_in_range BOOLEAN, reserves_held DOUBLE, reserves_needed DOUBLE
);
CREATE TABLE backtest_flows AS SELECT segment, month, earned_premium, exposure_years FROM actual_flows LIMIT 0;
CREATE TABLE backtest_forecasts AS
SELECT '' AS model, segment, earned_premium, claim_count, claims_incurred FROM run_off_flows LIMIT 0;
ALTER TABLE reserves ADD COLUMN large_claims_ibnr DOUBLE;
ALTER TABLE reserves ADD COLUMN ibnr_adjustment DOUBLE;
ALTER TABLE multipliers ADD COLUMN leans_on VARCHAR;
ALTER TABLE credibility ADD COLUMN leans_on VARCHAR;
ALTER TABLE assumptions ADD COLUMN leans_on VARCHAR;
CREATE OR REPLACE TABLE repricing AS
SELECT * EXCLUDE (proportional_costs, fixed_costs, profit_share_rate), NULL::DOUBLE AS repriceable_premium FROM repricing;
CREATE OR REPLACE TABLE watchlist AS
SELECT
    *, NULL::VARCHAR AS horizon, NULL::BOOLEAN AS is_bad_luck, NULL::DOUBLE AS combined_ratio_p05,
    NULL::DOUBLE AS combined_ratio_p95, NULL::DOUBLE AS probability_unacceptable,
    NULL::DOUBLE AS lifetime_result, NULL::DOUBLE AS lifetime_combined_ratio
FROM watchlist;
