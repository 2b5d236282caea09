-- A row per row of an extract that the close does not use, under the first rule that it breaks.
WITH faults AS (
    -- An unreadable value also fails as a blank: keep only the first failure of each column.
    FROM rule_failures
    WHERE extract = $extract AND severity <> 'warning'
    QUALIFY row_number() OVER (
        PARTITION BY row_id, column_name ORDER BY severity = 'rejected', position
    ) = 1
)
SELECT
    extract, file, line, rule, severity, column_name, value,
    string_agg(coalesce(column_name || ': ', '') || problem, '; ') OVER same_row AS reasons,
    remedy, partner, scheme_id, policy_id, claim_id, amount, row_id
FROM faults
WINDOW same_row AS (
    PARTITION BY row_id ORDER BY severity = 'rejected', position, column_name
    ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
)
QUALIFY row_number() OVER same_row = 1
