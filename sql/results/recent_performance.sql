-- A row per segment and month, for the last $months months up to the close.
FROM performance
WHERE basis = 'actual' AND date_diff('month', month, $valuation_date) < $months
