-- A row per segment and accident month: the exposure and earned premium that IBNR is based on.
SELECT
    segment,
    date_diff('month', month, $valuation_date::DATE) AS months_ago,
    exposure_years,
    earned_premium
FROM actual_flows
WHERE month <= $valuation_date::DATE
