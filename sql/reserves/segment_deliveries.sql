-- A row per segment: by how many months its claims are late, and for how many its history is complete.
SELECT
    if(claims_are_late, date_diff('month', claims_known_to, $valuation_date), 0) AS months_late,
    date_diff('month', observed_from, $valuation_date) + 1 AS months_complete
FROM segments JOIN deliveries USING (scheme_id)
ORDER BY segment
