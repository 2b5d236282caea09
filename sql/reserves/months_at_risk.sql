-- A row per segment and past month, with what unreported claims are measured against.
SELECT
    segment,
    date_diff('month', month, $valuation_date::DATE) AS months_ago,
    exposure_years,
    earned_premium
FROM actual_flows
WHERE month <= $valuation_date::DATE
