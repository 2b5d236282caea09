-- A row per rejected cover whose premium can still be worked out. Copies are left out, and one
-- version stands for rows that conflict.
SELECT NULL::INTEGER AS cover_id, NULL::INTEGER AS person_id,
    c.* EXCLUDE (issuer, row_id, is_first_cover, exit_reason_is_blank)
FROM row_covers c
JOIN rejected_rows r ON r.extract = 'policies' AND r.row_id = c.row_id
WHERE r.rule NOT IN ('duplicate_row', 'unknown_cover', 'impossible_date', 'single_premium_without_end')
    AND c.premium IS NOT NULL AND c.premium_type IS NOT NULL AND c.policy_id IS NOT NULL
    AND c.start_date BETWEEN DATE '1940-01-01' AND least(c.last_day, c.exit_date + 1, $valuation_date)
QUALIFY row_number() OVER (
    PARTITION BY c.scheme_id, c.policy_id, c.insured_id, c.cover
    ORDER BY c.premium, c.start_date, c.last_day, c.exit_date
) = 1
