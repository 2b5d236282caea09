-- A row per cover, in order of cell, holding only what the kernels need. `all_covers` is shaped like
-- `policies`. A renewal is not a sale, and neither is a stand-in, which has no policy.
WITH policy_facts AS (
    SELECT scheme_id, policy_id, term_number, 1 / count(*) AS policy_share FROM all_covers GROUP BY ALL
)
SELECT
    c.cell, p.cover_id, p.person_id, p.birth_date, p.start_date, p.last_day, p.exit_date,
    p.exit_reason::ENUM ('lapse', 'death', 'other', 'partner_ended', 'claim') AS exit_reason,
    premium_months(p.premium_type) AS premium_months,
    p.premium, p.benefit_amount, p.loan_amount, p.loan_rate, p.loan_term_months,
    coalesce(whole_months(p.loan_start_date, p.start_date), 0) AS loan_age_months,
    coalesce(p.repayment = 'in_fine', false) AS in_fine,
    coalesce(p.repayment = 'linear', false) AS linear,
    coalesce(p.balloon_amount, 0) AS balloon_amount,
    coalesce(p.deferral_months, 0) AS deferral_months,
    p.insured_share, coalesce(f.policy_share, 0) AS policy_share, p.premium_date,
    coalesce(term_number = 0, false) AS is_sale,
    NULL::INTEGER[] AS ended_by  -- see lossbook/contracts/endings.py
FROM all_covers AS p
LEFT JOIN policy_facts AS f USING (scheme_id, policy_id, term_number)
LEFT JOIN loan_types AS t USING (scheme_id, policy_id)
JOIN cells AS c
    ON c.scheme_id = p.scheme_id AND c.cover = p.cover AND c.sex = p.sex AND c.smoker = p.smoker
    AND c.loan_type = coalesce(t.loan_type, 'none')
    AND p.start_date >= c.terms_from AND p.start_date < c.terms_until
-- Sorting by months left helps the processor's branch prediction in the kernel's loops.
ORDER BY c.cell, p.exit_date IS NULL, premium_months, last_day(p.last_day), p.cover_id
