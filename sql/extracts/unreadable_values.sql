-- A row per cell of an extract that could not be typed, and is NULL in its typed table.
CREATE OR REPLACE TABLE unreadable_values (
    extract VARCHAR, file VARCHAR, line BIGINT,
    column_name VARCHAR, header VARCHAR, value VARCHAR, expected VARCHAR
)
