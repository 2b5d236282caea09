-- A row per segment and month number: claims on covers started since the previous close.
SELECT
    segment, 12 * year(incurred_on) + month(incurred_on) - 1 AS month,
    count(*) FILTER (is_counted)::DOUBLE AS claim_count,
    sum(paid + r.reserve ORDER BY paid + r.reserve) AS claims_incurred
FROM claims
JOIN claim_reserves AS r USING (claim_key)
JOIN covers USING (cover_id)
JOIN cells USING (cell)
WHERE has_policy AND least(start_date, incurred_on) > $previous_date
GROUP BY ALL
ORDER BY ALL
