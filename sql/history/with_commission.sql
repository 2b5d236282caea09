-- A row per scheme and month of a table of premiums: each account, and the commission on it.
CREATE OR REPLACE TEMP MACRO with_commission(source) AS TABLE
SELECT
    scheme_id::VARCHAR AS scheme_id, month::DATE AS month,
    fsum(COLUMNS('^(written_premium|refunds|earned_premium)$')),
    fsum(commission_rate * COLUMNS('^(written_premium|refunds|earned_premium)$')) AS "commission_on_\0"
FROM query_table(source)
GROUP BY ALL
