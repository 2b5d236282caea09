-- A row per partner whose policies neither start nor exit in the close's month, against their habit.
WITH days AS (
    SELECT DISTINCT partner, day
    FROM (SELECT scheme_id, cover, unnest([start_date, exit_date]) AS day FROM policies)
    JOIN schemes USING (scheme_id, cover)
    WHERE day <= $valuation_date
),
habits AS (
    SELECT partner, latest, count(*) FILTER (day > latest - 365) / 365 AS share_of_days
    FROM (SELECT *, max(day) OVER (PARTITION BY partner) AS latest FROM days)
    GROUP BY partner, latest
)
SELECT partner, latest
FROM habits
WHERE latest < date_trunc('month', $valuation_date)
    AND share_of_days * ($valuation_date - latest) >= $telling_days
    -- Where every cover has ended, there is nothing left to send.
    AND partner IN (
        SELECT partner FROM policies JOIN schemes USING (scheme_id, cover)
        WHERE exit_date IS NULL AND last_day >= date_trunc('month', $valuation_date)
    )
ORDER BY partner
