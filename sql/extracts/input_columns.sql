-- A row per extract, file and column found in it, with the header it was read from.
CREATE OR REPLACE TABLE input_columns (
    extract VARCHAR, file VARCHAR, column_name VARCHAR, header VARCHAR, may_have_lost_zeros BOOLEAN
)
