-- A close of format 3 had the terms of its schemes, but kept nothing for partners' statements.
CREATE TABLE scheme_terms AS
SELECT
    country, partner, scheme_id, cover,
    nullif(valid_from, min(valid_from) OVER (PARTITION BY scheme_id, cover)) AS valid_from,
    applies_to, currency, commission_rate, broker_commission_rate, expense_rate, profit_share_rate,
    profit_share_pool, quota_share, deferred_days, max_benefit_months
FROM scheme_versions;
CREATE TABLE scheme_balances (
    month DATE, partner VARCHAR, scheme_id VARCHAR, currency VARCHAR, exchange_rate DOUBLE,
    is_estimated BOOLEAN, is_from_first_close BOOLEAN, written_premium_to_date DOUBLE,
    refunds_to_date DOUBLE, earned_premium_to_date DOUBLE, partner_commission_to_date DOUBLE,
    partner_commission_paid_to_date DOUBLE, claims_paid_to_date DOUBLE,
    claims_incurred_to_date DOUBLE, profit_share_to_date DOUBLE, broker_commission_to_date DOUBLE,
    broker_commission_paid_to_date DOUBLE, unearned_premium DOUBLE, case_reserves DOUBLE, ibnr DOUBLE
);
CREATE TABLE profit_share_accounts (
    statement_year INTEGER, account INTEGER, month DATE, profit_share_pool VARCHAR, opened_on DATE,
    currency VARCHAR, exchange_rate DOUBLE, profit_share_rate DOUBLE, carries_losses BOOLEAN,
    result DOUBLE, loss_brought_forward DOUBLE, loss_transferred DOUBLE, balance DOUBLE,
    profit_share DOUBLE
);
CREATE TABLE profit_share_results (
    statement_year INTEGER, account INTEGER, year INTEGER, partner VARCHAR, scheme_id VARCHAR,
    earned_premium DOUBLE, claims_incurred DOUBLE, partner_commission DOUBLE,
    broker_commission DOUBLE, expenses DOUBLE
);
