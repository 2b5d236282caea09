-- A row per partner, cover and age: the experience study's exposure at risk and claims.
SELECT
    partner, cover::VARCHAR AS cover, age,
    sum(exposure_at_risk ORDER BY cell) AS exposure_years,
    sum(claims) AS claims,
    sum(expected_claims ORDER BY cell) AS expected_claims
FROM study_by_age JOIN cells USING (cell)
GROUP BY ALL
ORDER BY ALL
