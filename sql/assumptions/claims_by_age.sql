-- A row per cover other than death, and age with exposure: the experience study's totals.
SELECT
    cover,
    age,
    sum(exposure_at_risk) AS exposure_years,
    sum(claims) AS claim_count,
    sum(expected_claims) AS expected_count
FROM study_by_age
JOIN cells USING (cell)
WHERE cover <> 'death'
GROUP BY ALL
HAVING sum(exposure_at_risk) > 0
ORDER BY ALL
