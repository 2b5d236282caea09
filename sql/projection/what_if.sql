-- A row per partner, largest first, then the book: the next twelve months, and all those projected.
WITH projected AS (
    SELECT *,
        month < $first_month + 12 AS coming,
        claims_incurred + commission + expenses + profit_share AS costs
    FROM charged_flows JOIN segments USING (segment)
    WHERE basis <> 'actual'
)
SELECT
    grouping(partner) = 1 AS whole_book,
    if(whole_book, 'Whole book', partner) AS name,
    sum(earned_premium) FILTER (coming) AS premium,
    sum(claims_incurred) FILTER (coming) / nullif(premium, 0) AS loss_ratio,
    sum(costs) FILTER (coming) / nullif(premium, 0) AS combined_ratio,
    sum(earned_premium - costs) AS result
FROM projected
GROUP BY ROLLUP (partner)
ORDER BY whole_book, premium DESC NULLS LAST, partner
