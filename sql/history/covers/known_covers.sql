-- The previous close's covers, with today's partner and at today's exchange rate.
SELECT
    p.* REPLACE (
        premium * revaluation AS premium, benefit_amount * revaluation AS benefit_amount,
        loan_amount * revaluation AS loan_amount, balloon_amount * revaluation AS balloon_amount,
        scheme_id::label AS scheme_id, cover::label AS cover, sex::label AS sex, smoker::label AS smoker,
        premium_type::label AS premium_type, repayment::label AS repayment, loan_type::label AS loan_type,
        stated_exit_reason::label AS stated_exit_reason
    ),
    partner::label AS partner, revaluation, coalesce(exit_date, last_day) AS last_covered
FROM previous_policies AS p JOIN rate_changes USING (scheme_id, cover)
