-- A row per partner with no policy start or exit in the close's month, although its last year of
-- activity leads one to expect at least $min_expected_active_days days with one since the latest.
WITH days AS (
    SELECT DISTINCT partner, day
    FROM (SELECT scheme_id, cover, unnest([start_date, exit_date]) AS day FROM policies)
    JOIN schemes USING (scheme_id, cover)
    WHERE day <= $valuation_date
),
activity AS (
    SELECT partner, latest, count(*) FILTER (day > latest - 365) / 365 AS share_of_days
    FROM (SELECT *, max(day) OVER (PARTITION BY partner) AS latest FROM days)
    GROUP BY partner, latest
)
SELECT partner, latest
FROM activity
WHERE latest < date_trunc('month', $valuation_date)
    AND share_of_days * ($valuation_date - latest) >= $min_expected_active_days
    -- Where every cover has ended, there is nothing left to send.
    AND partner IN (
        SELECT partner FROM policies JOIN schemes USING (scheme_id, cover)
        WHERE exit_date IS NULL AND last_day >= date_trunc('month', $valuation_date)
    )
    AND partner NOT IN (SELECT partner FROM deliveries WHERE policies_are_late OR ended_on NOT NULL)
ORDER BY partner
