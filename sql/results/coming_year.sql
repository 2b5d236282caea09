-- A row per scheme: its $flows in the twelve months after the close, run-off and new business together.
SELECT country, partner, scheme_id, sum(COLUMNS($flows))
FROM performance
WHERE date_diff('month', $valuation_date, month) BETWEEN 1 AND 12
GROUP BY ALL
ORDER BY scheme_id
