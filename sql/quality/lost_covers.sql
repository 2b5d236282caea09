-- A row per partner that loses more than $max_share of its covers, or of those in force, if it had
-- $min_covers or more. A cover is lost if it is withdrawn, has no terms any more, or is assumed to lapse.
WITH covers AS (
    SELECT
        l.partner,
        coalesce(was.exit_date, was.last_day) > earlier_known_to AS was_in_force,
        CASE
            WHEN r.scheme_id IS NULL THEN true
            WHEN fate = 'left' THEN now.exit_reason IS NOT DISTINCT FROM 'lapse'
            ELSE fate IS NOT DISTINCT FROM 'withdrawn'
        END AS is_lost
    FROM previous_policies AS was
    JOIN listed_schemes AS l USING (scheme_id)
    JOIN policy_deliveries AS d ON d.partner = l.partner
    LEFT JOIN rate_changes AS r ON r.scheme_id = was.scheme_id AND r.cover = was.cover
    LEFT JOIN absent_covers AS a ON a.cover_id = was.cover_id
    LEFT JOIN (FROM policies WHERE missing_at = $valuation_date) AS now ON now.cover_key = was.cover_key
    WHERE NOT accepts_loss AND l.partner NOT IN (SELECT partner FROM declared_deliveries WHERE withdrawn)
),
counts AS (
    SELECT partner, count(*) AS had, count(*) FILTER (is_lost) AS lost FROM covers GROUP BY ALL
    UNION ALL
    SELECT partner, count(*), count(*) FILTER (is_lost) FROM covers WHERE was_in_force GROUP BY ALL
)
FROM counts
WHERE had >= $min_covers AND lost > $max_share * had
QUALIFY row_number() OVER (PARTITION BY partner ORDER BY lost DESC, had) = 1
ORDER BY partner
