-- A row per step, for the whole book. A step's ratio is that of the running totals after it.
WITH steps AS (
    SELECT
        $previous_month::VARCHAR AS previous_month, year($valuation_date) AS year,
        s.step, step_order,
        coalesce(sum(COLUMNS(['earned_premium', 'claims_incurred', 'ceded_premium', 'result', 'net_result'])), 0)
    FROM (SELECT DISTINCT step::VARCHAR AS step, step_order FROM bridge_steps) AS s
    LEFT JOIN bridge_by_scheme USING (step_order)
    GROUP BY ALL
),
running AS (
    SELECT *,
        sum(result) OVER so_far AS result_after,
        1 - result_after / nullif(round(sum(earned_premium) OVER so_far, 9), 0) AS combined_ratio,
        1 - sum(net_result) OVER so_far
            / nullif(round(sum(earned_premium - ceded_premium) OVER so_far, 9), 0)
            AS net_combined_ratio
    FROM steps
    WINDOW so_far AS (PARTITION BY step = 'closing' ORDER BY step_order)
)
SELECT *,
    combined_ratio - lag(combined_ratio) OVER so_far AS combined_ratio_change,
    net_combined_ratio - lag(net_combined_ratio) OVER so_far AS net_combined_ratio_change
FROM running
WINDOW so_far AS (PARTITION BY step = 'closing' ORDER BY step_order)
ORDER BY step_order
