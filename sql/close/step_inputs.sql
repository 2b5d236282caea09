-- A row per step whose tables a rerun may keep: the settings and the files that it read, beside the
-- extracts, and a hash of all that its tables depend on.
CREATE TABLE IF NOT EXISTS step_inputs (step VARCHAR, settings VARCHAR[], files VARCHAR[], digest VARCHAR)
