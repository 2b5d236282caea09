-- From the marts: a row per accident year and development year, for each cover and (NULL) for all.
SELECT cover, accident_year, development_year, sum(COLUMNS(['paid', 'incurred', 'estimated_paid'])),
    bool_or(is_reconstructed) AS is_reconstructed
FROM claims_triangle
WHERE close_month = $close_month
GROUP BY accident_year, development_year, ROLLUP (cover)
ORDER BY ALL
