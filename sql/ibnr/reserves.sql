-- A row per scheme, cover and loan type: the claim reserves held at the valuation date.
WITH reported AS (
    SELECT
        segment,
        count(DISTINCT coalesce(relapse_of, claim_key)) FILTER (status = 'open') AS open_count,
        sum(r.reserve) FILTER (r.source = 'given') AS given_reserve,
        sum(r.reserve) FILTER (r.source = 'estimated') AS estimated_reserve
    FROM claims
    JOIN claim_reserves AS r USING (claim_key)
    JOIN covers USING (cover_id)
    JOIN cells USING (cell)
    GROUP BY segment
),
in_totals AS (
    SELECT min(segment) AS segment, arg_max(claim_reserves, month) AS given_reserve
    FROM totals_by_month JOIN segments USING (scheme_id, cover)
    GROUP BY scheme_id, cover
),
unreported AS (
    SELECT segment, sum(COLUMNS(['ibnr', 'ibnr_count', 'large_claims_ibnr', 'ibnr_adjustment']))
    FROM (FROM ibnr UNION ALL BY NAME SELECT *, ibnr AS ibnr_adjustment FROM ibnr_adjustments)
    GROUP BY segment
)
SELECT
    country, partner, scheme_id, cover, loan_type, is_estimated,
    coalesce(sum(open_count), 0)::BIGINT AS open_count,
    coalesce(sum(COLUMNS([
        'given_reserve', 'estimated_reserve', 'ibnr_count', 'ibnr', 'large_claims_ibnr', 'ibnr_adjustment'
    ])), 0)
FROM segments
JOIN (SELECT scheme_id, is_estimated FROM deliveries) USING (scheme_id)
LEFT JOIN (FROM reported UNION ALL BY NAME FROM in_totals) USING (segment)
LEFT JOIN unreported USING (segment)
GROUP BY ALL
ORDER BY scheme_id, cover, loan_type
