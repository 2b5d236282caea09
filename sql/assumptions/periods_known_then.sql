-- A row per scheme and cover: its observed period as it stood on $as_of, for the back-test.
SELECT * REPLACE (
    least(claims_to, $as_of) AS claims_to,
    greatest(months_late - date_diff('month', $as_of, $valuation_date), 0) AS months_late,
    greatest(least(months_thin, months_thin + months_late - date_diff('month', $as_of, $valuation_date)), 0)
        AS months_thin
)
FROM observed_periods
