-- A row per adjustment of book.yaml that the close holds.
CREATE OR REPLACE TABLE adjustments (
    month DATE, last_month DATE, country VARCHAR, partner VARCHAR, scheme_id VARCHAR, cover VARCHAR,
    calculated_ibnr DOUBLE, adjustment DOUBLE, reason VARCHAR
)
