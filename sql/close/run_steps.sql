-- A row per asset materialised in this close.
CREATE TABLE IF NOT EXISTS run_steps (step VARCHAR PRIMARY KEY, seconds DOUBLE, row_count BIGINT)
