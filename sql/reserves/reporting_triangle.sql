-- A row per cover, accident month and reporting delay, for accepted claims with a reporting date.
SELECT
    cover,
    date_trunc('month', event_date)::DATE AS month,
    date_diff('month', event_date, reported_date) AS delay_months,
    count(*) AS reported_count,
    sum(paid + r.reserve) AS reported_cost
FROM claims
JOIN claim_reserves AS r USING (claim_key)
WHERE reported_date IS NOT NULL
GROUP BY ALL
ORDER BY ALL
