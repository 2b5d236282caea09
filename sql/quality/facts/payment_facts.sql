-- A row per row of the payments extract, with the columns that its rules test.
-- `holders` counts the claims that have its claim number, `owner` is its partner, and `stake` its
-- amount in the book's currency.
WITH listed AS (
    SELECT f.claim_id, f.scheme_id, f.event_date, f.adds_up_without_copies, c.claim_key
    FROM claim_facts f
    LEFT JOIN claims c ON c.delivered_in = $close_month AND c.file = f.file AND c.line = f.line
    UNION ALL
    SELECT claim_id, scheme_id, event_date, false, claim_key FROM claims WHERE delivered_in < $close_month
),
matches AS (
    SELECT
        p.row_id,
        greatest(count(DISTINCT f.scheme_id), count(DISTINCT f.claim_key), 1) AS holders,
        CASE WHEN count(DISTINCT f.scheme_id) = 1 THEN min(f.scheme_id) END AS scheme_id,
        min(f.claim_key) AS claim_key,
        min(f.event_date) AS event_date,
        bool_or(f.adds_up_without_copies) AS adds_up_without_copies
    FROM given_payments p
    JOIN listed f ON f.claim_id = p.claim_id AND coalesce(f.scheme_id = p.scheme_id, true)
    GROUP BY p.row_id
)
SELECT
    p.* REPLACE (coalesce(p.scheme_id, m.scheme_id) AS scheme_id),
    coalesce(holders, 0) AS holders,
    claim_key,
    event_date,
    coalesce(adds_up_without_copies, false) AS adds_up_without_copies,
    p.row_id IN (FROM copies('given_payments')) AS is_copy,
    l.partner AS owner,
    amount * coalesce(l.fx, 1) AS stake
FROM given_payments p
LEFT JOIN matches m USING (row_id)
LEFT JOIN listed_schemes l ON l.scheme_id = coalesce(p.scheme_id, m.scheme_id)
