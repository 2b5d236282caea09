-- A row per segment and month number: accepted claims on covers started since the previous close.
SELECT
    segment, 12 * year(event_date) + month(event_date) - 1 AS month,
    count(*)::DOUBLE AS claim_count,
    sum(paid + r.reserve ORDER BY paid + r.reserve) AS claims_incurred
FROM claims
JOIN claim_reserves AS r USING (claim_key)
JOIN covers USING (cover_id)
JOIN cells USING (cell)
WHERE status <> 'declined' AND has_policy AND least(start_date, event_date) > $previous_date
GROUP BY ALL
ORDER BY ALL
