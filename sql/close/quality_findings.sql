-- A row per finding: a step of the close and the rule that it reports on.
CREATE TABLE IF NOT EXISTS quality_findings (
    step VARCHAR, extract VARCHAR, rule VARCHAR, severity VARCHAR,
    row_count BIGINT, amount DOUBLE, message VARCHAR
)
