-- A row per day up to the one after the close: cumulative exposure before that day, each day
-- weighted by the share of its deaths reported. It is in whole ticks (fractions of a year), so that
-- sums do not depend on their order.
WITH days AS (
    SELECT unnest(generate_series(
        least(min(start_date), $valuation_date::DATE), $valuation_date::DATE + 1, INTERVAL 1 DAY
    ))::DATE AS day
    FROM covers
),
weights AS (
    SELECT
        day,
        round($ticks_a_year * coalesce(share_reported, 1) / dayofyear(make_date(year(day), 12, 31)))
            ::BIGINT AS weight
    FROM days
    LEFT JOIN (FROM reporting_pattern WHERE cover = 'death')
        ON delay_months = date_diff('month', day, $valuation_date::DATE)
)
SELECT day, (sum(weight) OVER (ORDER BY day) - weight)::BIGINT AS ticks
FROM weights
