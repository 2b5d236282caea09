-- A row per cover of the policy $policy_id, with its scheme's terms and its place in the extract.
SELECT
    v.*, c.* EXCLUDE (cell), p.insured_id, p.premium_type, p.file, p.line,
    p.delivered_in, p.missing_at, p.term_number,
    (
        SELECT coalesce(sum((paid + r.reserve) * (
            SELECT arg_max(x.fx, from_month) FROM dated_rates AS x
            WHERE x.currency = c.currency AND from_month <= incurred_on
        ) / c.fx), 0)
        FROM claims JOIN claim_reserves AS r USING (claim_key)
        WHERE claims.cover_id = v.cover_id
    ) AS claims_to_date
FROM policies AS p
JOIN covers AS v USING (cover_id)
JOIN cells AS c ON c.cell = v.cell
WHERE p.policy_id = $policy_id
    AND c.scheme_id = coalesce($scheme_id, c.scheme_id)
    AND c.cover = coalesce($cover, c.cover)
ORDER BY v.cover_id
