-- A row per segment and accident month: claims, at paid plus case reserve, and IBNR.
WITH amounts AS (
    SELECT segment, date_trunc('month', incurred_on)::DATE AS month,
        is_counted::INTEGER AS claim_count, paid + r.reserve AS claims_incurred, 0.0::DOUBLE AS ibnr
    FROM claims
    JOIN claim_reserves AS r USING (claim_key)
    JOIN covers USING (cover_id)
    JOIN cells USING (cell)
    UNION ALL
    SELECT segment, month, 0, ibnr, ibnr FROM ibnr WHERE ibnr <> 0
)
SELECT segment, month, sum(claim_count)::DOUBLE AS claim_count,
    sum(claims_incurred ORDER BY claims_incurred) AS claims_incurred, sum(ibnr) AS ibnr
FROM amounts
GROUP BY ALL
ORDER BY segment, month
