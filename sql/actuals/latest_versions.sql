-- Updates `covers`: one that has several versions takes the latest, as dated_covers reads it.
UPDATE covers AS c
SET premium = v.premium, loan_term_months = v.loan_term_months, loan_age_months = v.loan_age_months,
    deferral_months = v.deferral_months
FROM dated_covers AS v
WHERE v.cover_id = c.cover_id AND v.valid_until IS NULL
