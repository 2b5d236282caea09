-- One row: the reserves of the reported claims of $scheme, on $cover or on all its covers.
SELECT coalesce(sum(reserve), 0)
FROM (
    SELECT scheme_id, cover::VARCHAR AS cover, r.reserve FROM claims JOIN claim_reserves AS r USING (claim_key)
    UNION ALL
    SELECT scheme_id, cover::VARCHAR, arg_max(claim_reserves, month) FROM totals_by_month GROUP BY ALL
)
WHERE scheme_id = $scheme AND coalesce(cover = $cover, true)
