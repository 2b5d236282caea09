-- A row per segment, accident month and profile of the cover: claims, at paid plus case reserve.
SELECT
    segment, 12 * year(incurred_on) + month(incurred_on) - 1 AS month, profile,
    sum(is_counted::INTEGER)::DOUBLE AS claim_count, fsum(paid + r.reserve) AS claims_incurred
FROM claims
JOIN claim_reserves AS r USING (claim_key)
JOIN covers USING (cover_id)
JOIN cells USING (cell)
JOIN profiled_covers USING (cover_id)
GROUP BY ALL
ORDER BY ALL
