-- The previous close's claims, with today's partner and cover_id, and at today's exchange rate.
SELECT
    k.* REPLACE (
        p.cover_id AS cover_id, coalesce(p.scheme_id, k.scheme_id) AS scheme_id,
        paid * revaluation AS paid, k.reserve * revaluation AS reserve
    ),
    partner, revaluation, r.reserve * revaluation AS reserve_held,
    count(*) OVER (PARTITION BY partner, claim_id) > 1 AS shares_number
FROM previous_claims AS k
JOIN rate_changes USING (scheme_id, cover)
LEFT JOIN previous_claim_reserves AS r USING (claim_key)
LEFT JOIN previous_policies AS was ON was.cover_id = k.cover_id
LEFT JOIN policies AS p ON p.cover_key = was.cover_key
