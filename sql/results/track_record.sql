-- A row per earlier close and scheme: its forecast and its reserves, against what has happened since.
WITH said AS (
    SELECT
        made_on, scheme_id, least(date_diff('month', made_on, $valuation_date), 12)::INTEGER AS months,
        coalesce(sum(claims) FILTER (months_ahead BETWEEN 1 AND date_diff('month', made_on, $valuation_date)), 0) AS forecast_claims,
        coalesce(sum(last_year) FILTER (months_ahead <= date_diff('month', made_on, $valuation_date)), 0) AS last_year_claims,
        coalesce(sum(claims) FILTER (months_ahead = 0), 0) AS claims_then,
        coalesce(sum(reserves), 0) AS reserves_held,
        sum(claims_p05) AS claims_p05, sum(claims_p95) AS claims_p95
    FROM earlier_forecasts
    GROUP BY made_on, scheme_id
),
actual AS (
    SELECT scheme_id, month, sum(claims_incurred) AS claims, sum(ibnr) AS ibnr FROM performance WHERE basis = 'actual' GROUP BY ALL
),
happened AS (
    SELECT
        made_on, scheme_id,
        sum(claims) FILTER (month > made_on) AS actual_claims, sum(ibnr) FILTER (month > made_on) AS actual_ibnr,
        sum(claims) FILTER (month <= made_on) AS claims_now
    FROM said JOIN actual USING (scheme_id)
    WHERE date_diff('month', made_on, month) <= 12
    GROUP BY ALL
)
SELECT
    strftime(made_on, '%Y-%m') AS forecast_close, country, partner, scheme_id, months,
    forecast_claims, last_year_claims, coalesce(h.actual_claims, 0) AS actual_claims, coalesce(h.actual_ibnr, 0) AS actual_ibnr,
    if(months = 12, coalesce(h.actual_claims, 0) BETWEEN claims_p05 - 0.005 AND claims_p95 + 0.005, NULL) AS is_in_range,
    reserves_held, reserves_held + coalesce(claims_now, 0) - claims_then AS reserves_needed
FROM said
JOIN (SELECT DISTINCT country, partner, scheme_id FROM segments) USING (scheme_id)
LEFT JOIN happened AS h USING (made_on, scheme_id)
ORDER BY forecast_close, scheme_id
