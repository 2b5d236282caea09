-- A row per scheme and past year, with its $flows.
SELECT scheme_id, year(month) AS year, sum(COLUMNS($flows) ORDER BY month, segment)
FROM performance
WHERE basis = 'actual'
GROUP BY ALL
