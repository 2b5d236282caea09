-- A row per scheme: its claims and $flows in the twelve months up to the close.
SELECT scheme_id, sum(claim_count) AS claim_count, sum(COLUMNS($flows))
FROM performance
WHERE date_diff('month', month, $valuation_date) BETWEEN 0 AND 11
GROUP BY ALL
