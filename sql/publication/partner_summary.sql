-- From the marts, two rows per partner: the $flows of the twelve months up to the close (`past`),
-- and of the twelve after it.
SELECT partner, basis = 'actual' AS past, sum(COLUMNS($flows))
FROM performance
WHERE close_month = $close_month
    AND date_diff('month', ($close_month || '-01')::DATE, month) BETWEEN -11 AND 12
GROUP BY ALL
