-- A row per scheme and past year: the result on which profit share accrues.
SELECT
    scheme_id,
    year(month) AS year,
    sum(earned_premium - claims_incurred - commission - expenses ORDER BY month, segment) AS result
FROM performance
WHERE basis = 'actual'
GROUP BY ALL
