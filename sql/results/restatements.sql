-- A row per recent month, scheme, cover and loan type, as if this close were the first to report it.
SELECT
    month::DATE AS month,
    COLUMNS(['country', 'partner', 'product', 'scheme_id', 'cover', 'loan_type'])::VARCHAR,
    $close_month AS first_close,
    earned_premium AS first_earned_premium,
    claims_incurred AS first_claims_incurred,
    result AS first_result,
    earned_premium, claims_incurred, result
FROM recent_results
ORDER BY month, scheme_id, cover, loan_type
