-- A row per row of `current_cells`, with the names and contract terms that the previous close gave
-- to covers starting when its generation did. A scheme or cover that is new keeps this close's.
WITH known AS (
    SELECT
        c.cell,
        v.* EXCLUDE (loan_type, currency, fx, terms_from) REPLACE (coalesce(v.claim_ends, 'nothing') AS claim_ends)
    FROM current_cells AS c
    LEFT JOIN (
        SELECT new_id, min(old_id) AS old_id FROM migrated_schemes
        WHERE new_id NOT IN (SELECT scheme_id FROM previous.schemes) GROUP BY new_id
    ) ON new_id = c.scheme_id
    ASOF JOIN previous.scheme_versions AS v
        ON v.scheme_id = coalesce(old_id, c.scheme_id) AND v.cover = c.cover AND c.terms_from::DATE >= v.valid_from
)
SELECT known.*, c.loan_type, c.sex, c.smoker, segment, currency, fx, terms_from, terms_until, r.premium_rates
FROM known JOIN current_cells AS c USING (cell)
LEFT JOIN previous.premium_rates AS r ON known.premium_basis = 'attained_age'
    AND r.premium_table = known.premium_table AND (r.sex, r.smoker) = (c.sex, c.smoker)
UNION ALL BY NAME
FROM current_cells ANTI JOIN known USING (cell)
ORDER BY cell
