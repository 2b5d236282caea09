-- Changes a copy of a close of format 3 into one of format 4. No figure changes.
ALTER TABLE IF EXISTS booked ADD COLUMN is_prior_year BOOLEAN;
UPDATE booked SET is_prior_year = origin_year < year(month);
ALTER TABLE typed_policies ADD COLUMN dimensions VARCHAR;
ALTER TABLE policies ADD COLUMN dimensions VARCHAR;
CREATE TABLE reusable_files (key VARCHAR, extract VARCHAR, sheets VARCHAR[], json VARCHAR);
CREATE TABLE step_inputs (step VARCHAR, settings VARCHAR[], files VARCHAR[], digest VARCHAR);
ALTER TABLE IF EXISTS closes ADD COLUMN book VARCHAR;
CREATE TABLE breakdowns (
    dimension VARCHAR, value VARCHAR, basis VARCHAR, year INTEGER, country VARCHAR, partner VARCHAR,
    scheme_id VARCHAR, cover VARCHAR, exposure_years DOUBLE, written_premium DOUBLE, refunds DOUBLE,
    earned_premium DOUBLE, claim_count DOUBLE, claims_incurred DOUBLE, ibnr DOUBLE, commission DOUBLE,
    commission_paid DOUBLE, expenses DOUBLE, profit_share DOUBLE, ceded_premium DOUBLE, ceded_claims DOUBLE,
    reinsurance_commission DOUBLE, ceded_profit_share DOUBLE
);
CREATE TABLE claims_triangle (
    accident_year BIGINT, development_year BIGINT, country VARCHAR, partner VARCHAR, scheme_id VARCHAR,
    cover VARCHAR, paid DOUBLE, incurred DOUBLE, estimated_paid DOUBLE, is_reconstructed BOOLEAN
);
CREATE TABLE claims_at_year_ends (
    scheme_id VARCHAR, year INTEGER, cover VARCHAR, month DATE, paid DOUBLE, incurred DOUBLE
);
ALTER TABLE IF EXISTS scenarios ADD COLUMN local_changes VARCHAR;
ALTER TABLE IF EXISTS watchlist ADD COLUMN local_reasons VARCHAR;
ALTER TABLE IF EXISTS watchlist ADD COLUMN local_action VARCHAR;
