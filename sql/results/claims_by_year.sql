-- A row per cover and year: its claims, and those that its schemes' own levels would have given.
WITH years AS (
    SELECT scheme_id, cover::VARCHAR AS cover, year, fsum(claims) AS claims, fsum(expected_claims) AS expected
    FROM study_by_duration JOIN cells USING (cell)
    WHERE year > year($valuation_date) - $years
    GROUP BY ALL
),
levels AS (SELECT scheme_id, cover, first(multiplier ORDER BY model) AS level FROM credibility GROUP BY ALL)
SELECT cover, year, fsum(claims) AS actual, fsum(expected * level) AS expected
FROM years JOIN levels USING (scheme_id, cover)
GROUP BY ALL
ORDER BY ALL
