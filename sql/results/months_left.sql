-- A row per segment and number of months that its covers in force have still to run.
SELECT
    segment,
    date_diff('month', greatest($valuation_date + 1, start_date), last_day) + 1 AS months_left,
    count(*) AS covers
FROM covers JOIN cells USING (cell)
WHERE exit_date IS NULL AND last_day > $valuation_date
GROUP BY ALL
ORDER BY ALL
