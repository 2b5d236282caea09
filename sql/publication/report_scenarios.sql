-- From the marts: a row per scenario, scheme and cover, for the first whole calendar year after the close.
SELECT scenario, scheme_id, cover, sum(COLUMNS($flows))
FROM scenario_results
WHERE close_month = $close_month AND year = year($valuation_date) + 1
GROUP BY ALL
ORDER BY ALL
