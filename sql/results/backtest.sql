-- A row per model, country and partner: the back-test's forecast of its year, and what happened.
WITH reported AS (
    SELECT segment, count(*) FILTER (is_counted) AS claim_count, fsum(k.paid + r.reserve) AS claims_incurred
    FROM claims AS k
    JOIN claim_reserves AS r USING (claim_key)
    JOIN covers AS c USING (cover_id)
    JOIN cells USING (cell)
    WHERE year(k.incurred_on) = $year AND year(c.start_date) < $year AND NOT k.is_nil
    GROUP BY segment
),
-- IBNR is held by segment and month: the covers in force when the year began take their share of it.
unreported AS (
    SELECT
        segment,
        fsum(ibnr_count * f.exposure_years / a.exposure_years) AS claim_count,
        fsum(ibnr * f.exposure_years / a.exposure_years) AS claims_incurred
    FROM backtest_flows AS f
    JOIN ibnr USING (segment, month)
    JOIN actual_flows AS a USING (segment, month)
    WHERE a.exposure_years > 0
    GROUP BY segment
),
happened AS (
    SELECT segment, fsum(COLUMNS($flows))
    FROM (FROM reported UNION ALL BY NAME FROM unreported UNION ALL BY NAME FROM backtest_flows)
    GROUP BY segment
),
totals AS (
    SELECT
        model::VARCHAR AS model, country, partner, $year::BIGINT AS year,
        fsum(f.earned_premium) AS forecast_earned_premium,
        fsum(f.claim_count) AS forecast_claim_count,
        fsum(f.claims_incurred) AS forecast_claims_incurred,
        coalesce(fsum(h.earned_premium), 0) AS actual_earned_premium,
        coalesce(fsum(h.claim_count), 0) AS actual_claim_count,
        coalesce(fsum(h.claims_incurred), 0) AS actual_claims_incurred
    FROM backtest_forecasts AS f JOIN segments USING (segment) LEFT JOIN happened AS h USING (segment)
    GROUP BY ALL
)
SELECT
    *,
    forecast_earned_premium / if(actual_earned_premium > 0, actual_earned_premium, NULL) - 1 AS earned_premium_error,
    forecast_claim_count / if(actual_claim_count > 0, actual_claim_count, NULL) - 1 AS claim_count_error,
    forecast_claims_incurred / if(actual_claims_incurred > 0, actual_claims_incurred, NULL) - 1 AS claims_incurred_error
FROM totals
ORDER BY model, country, partner
