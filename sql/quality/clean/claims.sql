-- A row per claim that passed the checks, declined ones included, in the book's currency.
SELECT
    claim_id,
    (row_number() OVER (ORDER BY scheme_id, claim_id, cover_id, event_date, paid, row_id) - 1)::INTEGER
        AS claim_key,
    cover_id, scheme_id, cover, event_date,
    -- greatest() and least() skip a NULL.
    CASE WHEN reported_date IS NOT NULL THEN least(greatest(reported_date, event_date), $valuation_date) END
        AS reported_date,
    CASE WHEN end_date IS NOT NULL THEN greatest(end_date, event_date) END AS end_date,
    resolved_status AS status,
    is_nil,
    paid * fx AS paid,
    reserve * fx AS reserve,
    file, line
FROM claim_facts
WHERE row_id NOT IN (SELECT row_id FROM rejected_rows WHERE extract = 'claims')
ORDER BY claim_key
