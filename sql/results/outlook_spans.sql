-- A row per segment and span of months: the claims that are still unknown. In the past they are the IBNR.
WITH unknown AS (
    SELECT segment, month, claims_incurred AS cost, claim_count FROM segment_performance WHERE month > $valuation_date
    UNION ALL BY NAME
    SELECT segment, month, ibnr AS cost, ibnr_count AS claim_count FROM ibnr
    UNION ALL BY NAME
    SELECT segment, month, ibnr AS cost FROM totals_flows WHERE month <= $valuation_date
    UNION ALL BY NAME
    SELECT segment, incurred_on AS month, r.reserve AS open_reserves, r.reserve ** 2 AS open_squares
    FROM claims JOIN claim_reserves AS r USING (claim_key) JOIN covers USING (cover_id) JOIN cells USING (cell)
    WHERE status = 'open' AND r.reserve > 0
)
SELECT segment, first, coalesce(fsum(COLUMNS(['cost', 'claim_count', 'open_reserves', 'open_squares'])), 0)
FROM unknown JOIN spans ON 12 * year(month) + month(month) - 1 BETWEEN first AND last
GROUP BY ALL
