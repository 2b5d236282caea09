-- A row per scheme and month (as YYYY-MM): its $flows, actual or projected.
SELECT
    scheme_id, strftime(month, '%Y-%m') AS month, basis = 'actual' AS is_actual, sum(COLUMNS($flows))
FROM performance
GROUP BY scheme_id, month, is_actual
