-- A row per extract and file read for it, named from the month's folder.
CREATE OR REPLACE TABLE input_files (
    extract VARCHAR, file VARCHAR, sha256 VARCHAR, bytes BIGINT, row_count BIGINT
)
