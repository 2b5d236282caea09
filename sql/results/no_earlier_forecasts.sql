-- The table of sql/results/earlier_forecasts.sql, for a first close.
CREATE OR REPLACE TABLE earlier_forecasts (
    made_on DATE, scheme_id VARCHAR, months_ahead INTEGER,
    claims DOUBLE, last_year DOUBLE, reserves DOUBLE, claims_p05 DOUBLE, claims_p95 DOUBLE
)
