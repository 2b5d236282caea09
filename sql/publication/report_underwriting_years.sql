-- From the marts: a row per scheme, cover and underwriting year (`value`), past and projected.
SELECT scheme_id, cover, value, basis = 'actual' AS is_past, sum(COLUMNS($flows))
FROM breakdowns
WHERE close_month = $close_month AND dimension = 'underwriting_year'
GROUP BY ALL
ORDER BY ALL
