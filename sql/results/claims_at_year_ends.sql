-- A row per December close before this one, scheme, cover and accident month: the claims as that close
-- held them, in the scheme's currency. A cover with no claim has a row with no month. A scheme whose
-- claims were late has none.
WITH december AS (
    SELECT scheme_id, year(claims_known_to) AS year, cover::VARCHAR AS cover, fx
    FROM previous_schemes JOIN previous_deliveries USING (scheme_id)
    WHERE claims_known_to = try_cast($previous_month::VARCHAR || '-31' AS DATE) AND month(claims_known_to) = 12
)
FROM previous_claims_at_year_ends
UNION ALL BY NAME
SELECT
    scheme_id, year::INTEGER AS year, cover, date_trunc('month', incurred_on)::DATE AS month,
    coalesce(fsum(paid / fx), 0) AS paid, coalesce(fsum((paid + r.reserve) / fx), 0) AS incurred
FROM december
LEFT JOIN (previous_claims JOIN previous_claim_reserves AS r USING (claim_key)) USING (scheme_id, cover)
GROUP BY ALL
