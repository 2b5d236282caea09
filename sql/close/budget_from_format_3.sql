-- A close of format 3 had no budget.
CREATE TABLE typed_budget (
    file VARCHAR, line BIGINT, period VARCHAR, country VARCHAR, partner VARCHAR, scheme_id VARCHAR,
    earned_premium DOUBLE, claims_incurred DOUBLE, result DOUBLE, currency VARCHAR
);
CREATE TABLE budget (
    period VARCHAR, country VARCHAR, partner VARCHAR, scheme_id VARCHAR, stated_country VARCHAR,
    earned_premium DOUBLE, claims_incurred DOUBLE, result DOUBLE,
    delivered_in VARCHAR, file VARCHAR, line BIGINT
);
CREATE TABLE budget_variance (
    period VARCHAR, year BIGINT, first_month DATE, last_month DATE, country VARCHAR,
    partner VARCHAR, scheme_id VARCHAR, line_type VARCHAR, budget_earned_premium DOUBLE,
    budget_claims_incurred DOUBLE, budget_result DOUBLE, earned_premium DOUBLE,
    claims_incurred DOUBLE, result DOUBLE, actual_earned_premium DOUBLE,
    actual_claims_incurred DOUBLE, actual_result DOUBLE, volume_variance DOUBLE,
    claims_variance DOUBLE, charges_variance DOUBLE
)
