-- A row per row of an extract, rule that it breaks, and column at fault. Holds personal data.
CREATE OR REPLACE TABLE rule_failures (
    extract VARCHAR, file VARCHAR, line BIGINT, rule VARCHAR, severity VARCHAR,
    column_name VARCHAR, value VARCHAR, problem VARCHAR, remedy VARCHAR,
    partner VARCHAR, scheme_id VARCHAR, policy_id VARCHAR, claim_id VARCHAR,
    amount DOUBLE,    -- premium or claims at stake, in the book's currency
    row_id BIGINT,    -- the rowid in typed_EXTRACT
    position INTEGER  -- the rule's rank among its extract's
)
