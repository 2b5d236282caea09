-- A row per scheme and cover: its claims against the standard, over the years that credibility uses.
-- credible_multiplier is a credibility model's, even where the settings make the projection use
-- another.
WITH credible AS (
    SELECT scheme_id, cover, first(multiplier ORDER BY selected DESC, model) AS credible_multiplier
    FROM credibility
    WHERE model IN ('buhlmann_straub', 'jewell', 'hachemeister')
    GROUP BY ALL
),
coming AS (
    SELECT scheme_id, cover, sum(claims_incurred) AS claims_incurred
    FROM performance
    WHERE date_diff('month', $valuation_date, month) BETWEEN 1 AND 12
    GROUP BY ALL
),
years AS (
    SELECT scheme_id, cover, min(year) AS first_year, max(year) AS last_year
    FROM study_by_duration JOIN cells USING (cell)
    WHERE exposure_at_risk > 0 AND year > year($valuation_date) - $years
    GROUP BY ALL
)
SELECT
    scheme_id, cover, claim_count AS actual_count, expected_count, first_year, last_year, credible_multiplier,
    a.multiplier AS projected_multiplier,
    coalesce(claims_incurred / nullif(a.multiplier, 0), 0) AS standard_claims
FROM assumptions AS a
JOIN credible USING (scheme_id, cover)
JOIN years USING (scheme_id, cover)
LEFT JOIN coming USING (scheme_id, cover)
ORDER BY scheme_id, cover
