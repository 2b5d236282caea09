-- A row per year of the ledger's premium accounts: how much of the premium has policies behind it.
WITH periods AS (
    SELECT DISTINCT period FROM ledger
    WHERE account IN ('earned_premium', 'written_premium') AND period <= $close_month
),
projected AS (
    SELECT year(month) AS year, sum(earned_premium) AS premium
    FROM performance
    WHERE basis = 'actual' AND EXISTS (FROM periods WHERE starts_with(month::VARCHAR, period))
    GROUP BY ALL
),
bulk AS (SELECT year, sum(premium) AS premium FROM bulk_schemes GROUP BY ALL)
SELECT
    year,
    coalesce(projected.premium, 0) AS policy_premium,
    coalesce(bulk.premium, 0) AS bulk_premium,
    policy_premium / nullif(policy_premium + bulk_premium, 0) AS projected_share
FROM projected FULL JOIN bulk USING (year)
ORDER BY year
