-- A row per scheme and cover whose A/E of claims is significantly above 1.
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
)
SELECT
    scheme_id, cover, e.actual_count, e.expected_count, credible_multiplier,
    a.multiplier AS projected_multiplier,
    coalesce(claims_incurred / nullif(a.multiplier, 0), 0) AS standard_claims
FROM assumptions AS a
JOIN credible USING (scheme_id, cover)
LEFT JOIN coming USING (scheme_id, cover)
JOIN experience AS e ON (e.dimension, e.category, e.risk) = ('scheme', scheme_id, cover)
WHERE e.lower_95 > 1
ORDER BY scheme_id, cover
