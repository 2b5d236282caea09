-- A row per recent month, scheme, cover and loan type, as if this close were the first to report it.
SELECT
    month, country, partner, product, scheme_id, cover, loan_type,
    $close_month AS first_close,
    earned_premium AS first_earned_premium,
    claims_incurred AS first_claims_incurred,
    earned_premium - claims_incurred - commission - expenses - profit_share AS first_result,
    earned_premium, claims_incurred, first_result AS result
FROM performance
WHERE basis = 'actual' AND date_diff('month', month, $valuation_date) < $months
ORDER BY month, scheme_id, cover, loan_type
