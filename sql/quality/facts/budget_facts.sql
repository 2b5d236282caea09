-- A row per row of the budget extract, with the columns that its rules test.
-- The budget is the insurer's own, so its rows have no `owner`. `stake` is the row's premium.
WITH copies AS (
    SELECT
        *,
        row_number() OVER (
            PARTITION BY period, country, partner, scheme_id, is_subtotal, currency,
                earned_premium, claims_incurred, result, if(unreadable IS NULL, NULL, content)
            ORDER BY file, line
        ) > 1 AS is_copy
    FROM named_budget WHERE row_id NOT NULL
)
SELECT
    *,
    count(*) FILTER (NOT is_copy) OVER (PARTITION BY period, country, partner, scheme_id) > 1
        AND period NOT NULL AS is_conflicting,
    min(claims_incurred) OVER same_file < 0 AND max(claims_incurred) OVER same_file <= 0 AS has_negative_costs,
    if(has_negative_costs, abs(claims_incurred), claims_incurred) AS claims_cost,
    NULL::VARCHAR AS owner,
    earned_premium AS stake
FROM copies
WINDOW same_file AS (PARTITION BY file)
