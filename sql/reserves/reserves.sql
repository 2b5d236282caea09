-- A row per scheme, cover and loan type: the claim reserves held at the valuation date.
WITH reported AS (
    SELECT
        segment,
        count(*) FILTER (status = 'open') AS open_count,
        sum(r.reserve) FILTER (r.source = 'given') AS given_reserve,
        sum(r.reserve) FILTER (r.source = 'estimated') AS estimated_reserve
    FROM claims
    JOIN claim_reserves AS r USING (claim_key)
    JOIN covers USING (cover_id)
    JOIN cells USING (cell)
    GROUP BY segment
),
unreported AS (
    SELECT segment, sum(ibnr) AS ibnr, sum(ibnr_count) AS ibnr_count FROM ibnr GROUP BY segment
)
SELECT
    country, partner, scheme_id, cover, loan_type,
    coalesce(open_count, 0) AS open_count,
    coalesce(given_reserve, 0) AS given_reserve,
    coalesce(estimated_reserve, 0) AS estimated_reserve,
    coalesce(ibnr_count, 0) AS ibnr_count,
    coalesce(ibnr, 0) AS ibnr
FROM segments
LEFT JOIN reported USING (segment)
LEFT JOIN unreported USING (segment)
ORDER BY segment
