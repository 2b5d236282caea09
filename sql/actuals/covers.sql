-- A row per cover, in order of cell, holding only what the kernels need.
WITH policy_facts AS (
    SELECT scheme_id, policy_id, 1 / count(*) AS policy_share FROM policies GROUP BY ALL
)
SELECT
    c.cell, p.cover_id, p.person_id, p.birth_date, p.start_date, p.last_day, p.exit_date,
    p.exit_reason::ENUM ('lapse', 'death', 'other') AS exit_reason,
    CASE p.premium_type
        WHEN 'single' THEN 0 WHEN 'monthly' THEN 1 WHEN 'quarterly' THEN 3 WHEN 'annual' THEN 12
    END AS premium_months,
    p.premium, p.benefit_amount, p.loan_amount, p.loan_rate, p.loan_term_months,
    -- Whole months on the 30E/360 scale.
    coalesce(
        date_diff('month', p.loan_start_date, p.start_date)
        - (least(day(p.start_date), 30) < least(day(p.loan_start_date), 30))::INTEGER,
        0
    )::INTEGER AS loan_age_months,
    coalesce(p.repayment = 'in_fine', false) AS in_fine,
    coalesce(p.deferral_months, 0) AS deferral_months,
    p.insured_share, f.policy_share
FROM policies AS p
JOIN policy_facts AS f USING (scheme_id, policy_id)
LEFT JOIN loan_types AS t USING (scheme_id, policy_id)
JOIN cells AS c
    ON (c.scheme_id, c.cover, c.sex, c.smoker) = (p.scheme_id, p.cover, p.sex, p.smoker)
    AND c.loan_type = coalesce(t.loan_type, 'none')
    AND p.start_date >= c.terms_from AND p.start_date < c.terms_until
-- Sorting by months left helps the processor's branch prediction in the kernel's loops.
ORDER BY c.cell, p.exit_date IS NULL, premium_months, last_day(p.last_day), p.cover_id
