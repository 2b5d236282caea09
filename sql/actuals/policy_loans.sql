-- A row per scheme and policy that has a loan or a given loan type, with the classifier's features.
-- Co-borrowers share one loan, which the first of them describes.
WITH labels AS (
    SELECT
        coalesce(min(p.cover_id) FILTER (p.loan_amount > 0), min(p.cover_id)) AS cover_id,
        arg_min(p.loan_type, p.cover_id) AS extract_type,
        arg_min(s.loan_type, p.cover_id) AS scheme_type,
        coalesce(min(p.loan_type) <> max(p.loan_type), false) AS conflicting
    FROM policies AS p
    JOIN schemes AS s USING (scheme_id, cover)
    WHERE p.loan_amount > 0 OR p.loan_type IS NOT NULL OR s.loan_type IS NOT NULL
    GROUP BY p.scheme_id, p.policy_id
)
SELECT
    cover_id,
    p.scheme_id,
    p.policy_id,
    p.person_id AS person,
    hash(p.scheme_id, p.birth_date, p.start_date, p.loan_term_months) AS traits,
    coalesce(extract_type, scheme_type) AS loan_type,
    CASE WHEN extract_type IS NOT NULL THEN 'extract' WHEN scheme_type IS NOT NULL THEN 'scheme' END
        AS source,
    conflicting,
    (CASE p.sex WHEN 'M' THEN 1 WHEN 'F' THEN 0 END)::FLOAT AS male,
    floor((p.start_date - p.birth_date) / 365.25)::FLOAT AS entry_age,
    year(p.birth_date)::FLOAT AS birth_year,
    p.loan_amount,
    p.loan_term_months::FLOAT AS loan_term_months,
    p.loan_rate::FLOAT AS loan_rate
FROM labels
JOIN policies AS p USING (cover_id)
