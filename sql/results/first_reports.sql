-- Rewrites `restatements` with each month's figures as first reported, where an earlier close did.
-- A row that only one of the two reports has is 0 in the other.
CREATE OR REPLACE TABLE restatements AS
WITH earlier AS (
    SELECT
        month, coalesce(new_id, scheme_id) AS scheme_id, cover, loan_type,
        min(COLUMNS(['country', 'partner', 'product', 'first_close'])),
        sum(COLUMNS(['first_earned_premium', 'first_claims_incurred', 'first_result']))
    FROM previous.restatements LEFT JOIN migrated_schemes ON old_id = scheme_id
    WHERE date_diff('month', month, $valuation_date) < $months
    GROUP BY ALL
),
first_closes AS (
    SELECT month, min(first_close) AS first_close FROM earlier GROUP BY month
)
SELECT
    month,
    coalesce(now.country, was.country) AS country,
    coalesce(now.partner, was.partner) AS partner,
    coalesce(now.product, was.product) AS product,
    scheme_id, cover, loan_type,
    coalesce(f.first_close, $close_month) AS first_close,
    if(f.first_close IS NULL, now.earned_premium, coalesce(was.first_earned_premium, 0))
        AS first_earned_premium,
    if(f.first_close IS NULL, now.claims_incurred, coalesce(was.first_claims_incurred, 0))
        AS first_claims_incurred,
    if(f.first_close IS NULL, now.result, coalesce(was.first_result, 0)) AS first_result,
    coalesce(now.earned_premium, 0) AS earned_premium,
    coalesce(now.claims_incurred, 0) AS claims_incurred,
    coalesce(now.result, 0) AS result
FROM restatements AS now
FULL JOIN earlier AS was USING (month, scheme_id, cover, loan_type)
LEFT JOIN first_closes AS f USING (month)
ORDER BY month, scheme_id, cover, loan_type
