-- The tables that a close carries on for the statements, empty, as they are before a first close.
CREATE OR REPLACE TEMP TABLE earlier_scheme_balances (
    month DATE, partner VARCHAR, scheme_id VARCHAR, currency VARCHAR, exchange_rate DOUBLE,
    is_estimated BOOLEAN, is_from_first_close BOOLEAN, written_premium_to_date DOUBLE,
    refunds_to_date DOUBLE, earned_premium_to_date DOUBLE, partner_commission_to_date DOUBLE,
    partner_commission_paid_to_date DOUBLE, claims_paid_to_date DOUBLE,
    claims_incurred_to_date DOUBLE, profit_share_to_date DOUBLE, broker_commission_to_date DOUBLE,
    broker_commission_paid_to_date DOUBLE, unearned_premium DOUBLE, case_reserves DOUBLE, ibnr DOUBLE
);
CREATE OR REPLACE TEMP TABLE earlier_profit_share_accounts (statement_year INTEGER);
CREATE OR REPLACE TEMP TABLE earlier_profit_share_results (statement_year INTEGER, partner VARCHAR, scheme_id VARCHAR);
