-- A row per basis, year and the columns named in $levels. Each ratio is a ratio of sums.
WITH totals AS (
    SELECT
        basis, year(month) AS year, COLUMNS($levels),
        sum(earned_premium) AS earned_premium,
        sum(claims_incurred) AS claims_incurred,
        sum(claims_incurred + commission + expenses + profit_share) AS costs,
        sum(earned_premium - ceded_premium) AS net_premium,
        sum(ceded_claims) AS ceded_claims,
        sum(reinsurance_commission) AS reinsurance_commission
    FROM performance
    GROUP BY ALL
),
divisors AS (
    SELECT *,
        if(abs(earned_premium) > 1e-9, earned_premium, NULL) AS gross,
        if(abs(net_premium) > 1e-9, net_premium, NULL) AS net
    FROM totals
)
SELECT
    basis, year, COLUMNS($levels), earned_premium, claims_incurred,
    claims_incurred / gross AS loss_ratio,
    costs / gross AS combined_ratio,
    (claims_incurred - ceded_claims) / net AS net_loss_ratio,
    (costs - ceded_claims - reinsurance_commission) / net AS net_combined_ratio
FROM divisors
ORDER BY ALL
