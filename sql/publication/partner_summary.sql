-- A row per partner, largest first, then the book: the twelve months each side of the close.
WITH months AS (
    SELECT *,
        basis = 'actual' AS past,
        claims_incurred + commission + expenses + profit_share AS costs
    FROM performance
    WHERE close_month = $close_month
      AND date_diff('month', ($close_month || '-01')::DATE, month) BETWEEN -11 AND 12
)
SELECT
    if(grouping(partner) = 1, 'Whole book', partner) AS name,
    sum(earned_premium) FILTER (past) AS past_premium,
    sum(claims_incurred) FILTER (past) / nullif(past_premium, 0) AS past_loss_ratio,
    sum(costs) FILTER (past) / nullif(past_premium, 0) AS past_combined_ratio,
    sum(earned_premium) FILTER (NOT past) AS coming_premium,
    sum(claims_incurred) FILTER (NOT past) / nullif(coming_premium, 0) AS coming_loss_ratio,
    sum(costs) FILTER (NOT past) / nullif(coming_premium, 0) AS coming_combined_ratio
FROM months
GROUP BY ROLLUP (partner)
ORDER BY grouping(partner), past_premium DESC NULLS LAST, partner
