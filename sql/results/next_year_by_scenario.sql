-- A row per scheme and scenario: its $flows in the calendar year after that of the close.
SELECT scheme_id, scenario, sum(COLUMNS($flows))
FROM scenario_results
WHERE year = year($valuation_date) + 1
GROUP BY ALL
