-- A row per earlier close, scheme and month ahead, from 0 to 12: the claims that it forecast, and
-- those that it had for that month a year before. Month 0 has its claims to date, reserves and range.
WITH claims AS (
    SELECT scheme_id, date_diff('month', $previous_date, month) AS ahead, sum(claims_incurred) AS amount
    FROM previous.performance GROUP BY ALL
),
parts AS (
    SELECT scheme_id, greatest(ahead, 0) AS months_ahead, amount AS claims FROM claims WHERE ahead <= 12
    UNION ALL BY NAME
    SELECT scheme_id, ahead + 12 AS months_ahead, amount AS last_year FROM claims WHERE ahead BETWEEN -11 AND 0
    UNION ALL BY NAME
    SELECT scheme_id, 0 AS months_ahead, given_reserve + estimated_reserve + ibnr AS reserves FROM previous.reserves
    UNION ALL BY NAME
    SELECT scheme_id, 0 AS months_ahead, claims_p05, claims_p95 FROM previous.outlook
    WHERE level = 'scheme' AND period = 'next_12_months'
),
kept AS (
    SELECT $previous_date::DATE AS made_on, * FROM parts
    UNION ALL BY NAME
    FROM previous.earlier_forecasts WHERE date_diff('month', made_on, $valuation_date) <= $months
)
SELECT
    made_on, coalesce(new_id, scheme_id) AS scheme_id, months_ahead::INTEGER AS months_ahead,
    sum(COLUMNS(['claims', 'last_year', 'reserves', 'claims_p05', 'claims_p95']))
FROM kept LEFT JOIN migrated_schemes ON old_id = scheme_id
GROUP BY ALL
ORDER BY made_on, scheme_id, months_ahead
