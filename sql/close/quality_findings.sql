-- A row per rule that a step of the close has something to say about.
CREATE TABLE IF NOT EXISTS quality_findings (
    step VARCHAR, extract VARCHAR, rule VARCHAR, severity VARCHAR,
    row_count BIGINT, amount DOUBLE, message VARCHAR
)
