-- A row per rejected cover whose premium can still be worked out. Copies are left out, and so are
-- covers that stay as the previous close knew them. One row stands for those that conflict.
SELECT NULL::INTEGER AS cover_id, NULL::INTEGER AS person_id,
    c.* EXCLUDE (row_id, entry, partner, dimensions, valid_from, is_first_cover, stated_exit_date, stated_exit_reason),
    stated_exit_date AS exit_date, coalesce(stated_exit_reason, 'lapse') AS exit_reason,
    0 AS term_number, $valuation_date AS premium_date
FROM row_covers c
JOIN rejected_rows r ON r.extract = 'policies' AND r.row_id = c.row_id
WHERE r.rule NOT IN ('duplicate_row', 'unknown_cover', 'impossible_date', 'single_premium_without_end')
    AND c.premium IS NOT NULL AND c.premium_type IS NOT NULL AND c.policy_id IS NOT NULL
    AND c.start_date BETWEEN DATE '1940-01-01' AND least(c.last_day, stated_exit_date + 1, $valuation_date)
    AND NOT EXISTS (
        FROM known_covers AS k JOIN absent_covers USING (cover_id)
        WHERE is_rejected AND (k.scheme_id, k.policy_id, k.cover) = (c.scheme_id, c.policy_id, c.cover)
    )
QUALIFY row_number() OVER (
    PARTITION BY c.scheme_id, c.policy_id, c.insured_id, c.cover
    ORDER BY c.premium, c.start_date, c.last_day, stated_exit_date
) = 1
