-- A row per scheme, month and account of a table of premiums, in the scheme's currency. The accounts
-- are the three of premium, the commission on each, the commission clawed back, and that paid.
CREATE OR REPLACE TEMP MACRO premium_accounts(source) AS TABLE
SELECT scheme_id, month, account, amount / fx AS amount
FROM (
    SELECT
        scheme_id::VARCHAR AS scheme_id, month::DATE AS month,
        fsum(COLUMNS('^(written_premium|refunds|earned_premium)$')),
        fsum(commission_rate * COLUMNS('^(written_premium|refunds|earned_premium)$')) AS "commission_on_\0",
        fsum(commission_rate * clawback_premium) AS commission_clawed_back,
        fsum(commission_paid) AS commission_paid
    FROM query_table(source)
    GROUP BY ALL
) UNPIVOT (amount FOR account IN (COLUMNS(* EXCLUDE (scheme_id, month))))
JOIN (SELECT DISTINCT scheme_id, fx FROM schemes) USING (scheme_id)
