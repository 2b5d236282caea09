-- A row per cell: a scheme, cover, loan type, sex and smoker status that has policies, with its
-- terms.
WITH kinds AS (
    SELECT DISTINCT scheme_id, cover, coalesce(t.loan_type, 'none') AS loan_type, sex, smoker
    FROM policies LEFT JOIN loan_types AS t USING (scheme_id, policy_id)
)
SELECT
    (row_number() OVER (ORDER BY scheme_id, cover, k.loan_type, sex, smoker) - 1)::INTEGER AS cell,
    (dense_rank() OVER (ORDER BY scheme_id, cover, k.loan_type) - 1)::INTEGER AS segment,
    k.*,
    s.* EXCLUDE (scheme_id, cover, loan_type)
FROM kinds AS k JOIN schemes AS s USING (scheme_id, cover)
ORDER BY cell
