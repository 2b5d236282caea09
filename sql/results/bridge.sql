-- A row per step, for the whole book. A step's ratios are those of the running totals after it.
SELECT
    $previous_month::VARCHAR AS previous_month, $year::BIGINT AS year,
    step::VARCHAR AS step, step_order,
    earned_premium, claims_incurred, ceded_premium, result, net_result, result_after,
    combined_ratio, net_combined_ratio, combined_ratio_change, net_combined_ratio_change
FROM bridge_ratios
ORDER BY step_order
