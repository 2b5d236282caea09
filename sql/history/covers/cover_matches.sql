-- A row per delivered cover that the previous close knew, and how it has changed.
-- It is the known cover with its key if their periods overlap. Failing that, it is the partner's cover
-- with its policy number, start, birth date and sex, whose scheme or insured_id has been corrected.
-- A cover may have several such rows until nearest_matches.sql has chosen among them.
SELECT
    entry, cover_id AS previous_id, cover_key,
    d.premium_type <> 'single' AND (differs(d.premium, p.premium) OR d.premium_type <> p.premium_type)
        AS premium_differs,
    -- A blank that is now filled in completes the cover, and does not change it.
    differs(d.benefit_amount, p.benefit_amount) OR differs(d.loan_amount, p.loan_amount)
        OR differs(d.loan_rate, p.loan_rate) OR differs(d.loan_term_months, p.loan_term_months)
        OR differs(d.insured_share, p.insured_share) OR d.deferral_months <> p.deferral_months
        OR differs(d.balloon_amount, p.balloon_amount) OR d.repayment <> p.repayment
        OR coalesce(d.loan_start_date, d.start_date) <> coalesce(p.loan_start_date, d.start_date)
        AS risk_differs,
    d.birth_date <> p.birth_date OR d.sex <> p.sex OR d.start_date <> p.start_date
        OR (d.premium_type = 'single' AND differs(d.premium, p.premium)) AS is_corrected,
    (d.premium_type = 'single') <> (p.premium_type = 'single') AS is_another_contract,
    false AS follows_balance,
    p.premium AS known_premium,
    p.premium_date AS known_premium_date,
    d.scheme_id = p.scheme_id AND d.insured_id IS NOT DISTINCT FROM p.insured_id AS same_key,
    8 * (NOT same_key)::INTEGER + 4 * (d.start_date <> p.start_date)::INTEGER
        + 2 * differs(d.premium, p.premium)::INTEGER + (d.line <> p.line)::INTEGER AS distance
FROM (FROM delivered_covers ANTI JOIN superseded_rows USING (entry)) AS d
JOIN known_covers AS p USING (partner, policy_id, cover)
WHERE CASE
    WHEN same_key THEN d.start_date = p.start_date
        OR (d.start_date < p.last_covered AND p.start_date < least(d.last_day, d.stated_exit_date))
    ELSE d.start_date = p.start_date AND d.birth_date = p.birth_date
        AND d.sex = p.sex
END
