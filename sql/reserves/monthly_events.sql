-- A row per scheme, cover and month: its exposure and its lapses. A policy's covers share one lapse.
-- Lapses in a cover's first months are common, and are never a sign of a mass lapse.
WITH lapses AS (
    SELECT
        segment, date_trunc('month', exit_date)::DATE AS month, sum(policy_share) AS lapses,
        sum(policy_share) FILTER (exit_date > start_date + 92) AS later_lapses,
        sum(policy_share) FILTER (exit_date < start_date + 365) AS first_year_lapses
    FROM covers JOIN cells USING (cell)
    WHERE exit_reason IN ('lapse', 'other') AND exit_date BETWEEN start_date AND last_day - 1
    GROUP BY ALL
),
-- Policies that enter their first year, less those that leave it.
first_years AS (
    SELECT segment, date_trunc('month', day)::DATE AS month, sum(change) AS first_year_change
    FROM (
        SELECT cell, start_date AS day, policy_share AS change FROM covers
        UNION ALL
        SELECT cell, greatest(start_date, least(exit_date, last_day, start_date + 365)), -policy_share FROM covers
    )
    JOIN cells USING (cell)
    GROUP BY ALL
)
SELECT
    scheme_id, cover, date_diff('month', month, $valuation_date) AS months_ago,
    coalesce(sum(COLUMNS(['exposure_years', 'policy_years', 'lapses', 'later_lapses', 'first_year_lapses', 'first_year_change'])), 0)
FROM (FROM actual_flows UNION ALL BY NAME FROM lapses UNION ALL BY NAME FROM first_years) JOIN segments USING (segment)
WHERE month <= $valuation_date
GROUP BY ALL
ORDER BY ALL
