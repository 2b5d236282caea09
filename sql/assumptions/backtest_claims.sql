-- A row per segment: the claims of $year on covers that were in force when it began.
WITH reported AS (
    SELECT segment, count(*) AS claim_count, fsum(k.paid + r.reserve) AS claims_incurred
    FROM claims AS k
    JOIN claim_reserves AS r USING (claim_key)
    JOIN covers AS c USING (cover_id)
    JOIN cells USING (cell)
    WHERE year(k.event_date) = $year AND year(c.start_date) < $year AND NOT k.is_nil
    GROUP BY segment
),
-- IBNR is held by segment and month: these covers take their share of its exposure.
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
)
SELECT segment, fsum(claim_count) AS claim_count, fsum(claims_incurred) AS claims_incurred
FROM (FROM reported UNION ALL FROM unreported)
GROUP BY segment
