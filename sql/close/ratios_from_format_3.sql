-- Gives a copy of a close of format 3 its `ratios_by_year`, from its `performance`.
CREATE TABLE ratios_by_year AS
WITH years AS (
    SELECT
        CASE
            WHEN grouping(scheme_id) = 0 THEN 'scheme'
            WHEN grouping(partner) = 0 THEN 'partner'
            WHEN grouping(cover) = 0 THEN 'cover'
            ELSE 'book'
        END AS level,
        year, country, partner, scheme_id, cover, bool_or(is_estimated) AS is_estimated,
        sum(earned_premium) AS premium,
        sum(claims_incurred) AS claims,
        sum(claims_incurred + commission + expenses + profit_share) AS costs,
        premium - sum(ceded_premium) AS net_premium,
        claims - sum(ceded_claims) AS net_claims,
        costs - sum(ceded_claims + reinsurance_commission + ceded_profit_share) AS net_costs
    FROM (SELECT *, year(month) AS year FROM performance)
    GROUP BY year, GROUPING SETS ((), (partner), (country, partner, scheme_id), (cover))
)
SELECT
    level, year, country, partner, scheme_id, cover, is_estimated,
    premium AS earned_premium,
    claims AS claims_incurred,
    premium - costs AS result,
    net_premium - net_costs AS net_result,
    if(abs(premium) > 1e-9, claims / premium, NULL) AS loss_ratio,
    if(abs(premium) > 1e-9, costs / premium, NULL) AS combined_ratio,
    if(abs(net_premium) > 1e-9, net_claims / net_premium, NULL) AS net_loss_ratio,
    if(abs(net_premium) > 1e-9, net_costs / net_premium, NULL) AS net_combined_ratio
FROM years
ORDER BY level, partner, scheme_id, country, cover, year
