-- Changes a copy of a close of format 1 into one of format 2. No figure changes.

CREATE TABLE inputs AS SELECT inputs AS json FROM settings;
CREATE OR REPLACE TABLE settings AS SELECT json FROM settings;
DROP TABLE standard_settings;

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

-- Nothing was booked. The next close starts `booked` from this one's `performance`.
CREATE TABLE booked AS
SELECT
    month, 0 AS origin_year, country, partner, product, scheme_id, cover, exposure_years,
    written_premium, refunds, claim_count, ibnr, earned_premium, claims_incurred, commission,
    expenses, profit_share, ceded_premium, ceded_claims, reinsurance_commission
FROM performance
LIMIT 0;
CREATE TABLE prior_years AS SELECT * EXCLUDE (year), 0 AS origin_year FROM bridge_by_scheme LIMIT 0;
