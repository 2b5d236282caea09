-- A row per step of the bridge, with the whole book's $flows. A step that moves nothing has zeros.
SELECT s.step, step_order, coalesce(sum(COLUMNS($flows)), 0)
FROM (SELECT DISTINCT step::VARCHAR AS step, step_order FROM bridge_steps) AS s
LEFT JOIN bridge_by_scheme USING (step_order)
GROUP BY ALL
ORDER BY step_order
