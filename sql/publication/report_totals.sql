-- From the marts: a row per period, scheme, cover and loan type, at the close and at the one before.
WITH months AS (
    SELECT *, date_diff('month', $valuation_date, month) AS later,
        close_month <> $close_month AS is_previous
    FROM performance
    WHERE close_month IN ($close_month, $previous_month::VARCHAR)
)
SELECT period, is_previous, country, partner, product, scheme_id, cover, loan_type,
    sum(COLUMNS($flows))
FROM months
JOIN periods ON later BETWEEN if(is_previous, previous_first, first) AND if(is_previous, previous_last, last)
GROUP BY ALL
ORDER BY ALL
