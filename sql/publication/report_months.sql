-- From the marts: a row per block of business (`basis`) and month, for the whole book. `year` is fiscal.
SELECT basis, strftime(month, '%Y-%m') AS month,
    year(month) + (month(month) > $year_end_month)::INTEGER AS year,
    date_diff('month', $valuation_date, month) AS later, sum(COLUMNS($flows))
FROM performance
WHERE close_month = $close_month
GROUP BY ALL
ORDER BY ALL
