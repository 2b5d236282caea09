-- A row per cover, accident month and reporting delay, for accepted claims with a reporting date.
-- A claim's cost includes its relapses'.
WITH costs AS (
    SELECT coalesce(relapse_of, claim_key) AS claim_key, sum(paid + r.reserve) AS cost
    FROM claims JOIN claim_reserves AS r USING (claim_key)
    GROUP BY ALL
)
SELECT
    cover,
    date_trunc('month', event_date)::DATE AS month,
    date_diff('month', event_date, reported_date) AS delay_months,
    count(*) AS reported_count,
    sum(cost) AS reported_cost
FROM claims JOIN costs USING (claim_key)
WHERE is_counted AND reported_date IS NOT NULL
GROUP BY ALL
ORDER BY ALL
