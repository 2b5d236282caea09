-- A row per file whose rows in the typed tables are still as they were read, so that a later run may
-- take them. `key` is a hash of all that they depend on, and `json` is what the reading found.
CREATE OR REPLACE TABLE reusable_files (key VARCHAR, extract VARCHAR, sheets VARCHAR[], json VARCHAR)
