-- A row per scheme and cover known by its totals: the mean and the variance of a month's claims.
SELECT
    scheme_id, cover::VARCHAR AS cover, count(*) AS months,
    avg(claims_incurred) AS mean, var_samp(claims_incurred ORDER BY month) AS variance
FROM totals_by_month
WHERE NOT is_missing AND NOT is_opening
GROUP BY ALL
