-- A row per month and cover of each scheme that is known only by its totals, in the book's currency.
-- A month that is sent again replaces the earlier one.
WITH shares AS (
    SELECT scheme_id, cover, premium_share, count(*) OVER (PARTITION BY scheme_id) AS cover_count,
        sum(premium_share) OVER (PARTITION BY scheme_id) AS all_shares
    FROM schemes
),
delivered AS (
    SELECT
        t.scheme_id, s.cover, (period || '-01')::DATE AS month,
        CASE
            WHEN t.cover NOT NULL OR cover_count = 1 THEN 1
            WHEN has_shares THEN premium_share / all_shares
            ELSE 1 / cover_count
        END AS share,
        COLUMNS($amounts) * fx * share AS "\0", COLUMNS($counts) * share AS "\0",
        $close_month AS delivered_in
    FROM total_facts AS t
    JOIN shares AS s ON s.scheme_id = t.scheme_id AND coalesce(s.cover = t.cover, true)
    WHERE row_id NOT IN (SELECT row_id FROM rejected_rows WHERE extract = 'totals')
)
SELECT * EXCLUDE (share) FROM delivered
UNION ALL BY NAME
SELECT scheme_id, cover, month, COLUMNS($amounts) * revaluation AS "\0", COLUMNS($counts), delivered_in
FROM previous_totals
JOIN rate_changes USING (scheme_id, cover)
ANTI JOIN delivered USING (scheme_id, cover, month)
WHERE scheme_id NOT IN (SELECT scheme_id FROM policies)
ORDER BY scheme_id, cover, month
