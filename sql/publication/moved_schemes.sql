-- From the marts: a row per scheme that has passed to or from $partner, with the last close before it did.
-- A partner whose name has gone was renamed, or taken over whole, and is not one.
WITH owners AS (
    SELECT DISTINCT close_month, scheme_id, partner FROM ratios_by_scheme WHERE close_month <= $close_month
),
today AS (FROM owners WHERE close_month = $close_month)
SELECT scheme_id, was.partner AS old_partner, today.partner AS new_partner, max(was.close_month) AS last_close
FROM owners AS was JOIN today USING (scheme_id)
WHERE was.partner <> today.partner AND was.partner IN (SELECT partner FROM today)
    AND $partner IN (was.partner, today.partner)
GROUP BY ALL
ORDER BY ALL
