-- What to add to the premiums of `covers`, which has the latest versions, for the earlier ones.
-- Each change of a periodic premium is two rows shaped like `covers`, which end when the first
-- instalment of the new version falls due: the old version, and the new one with its sign reversed.
-- So an instalment is earned, and refunded, at the amount that it had when it fell due.
-- `known_on` is the day of the change, or that of the close which had notice of it.
WITH changes AS (
    SELECT
        was.cover_id, was.valid_from AS was_from, now.valid_from AS changed_on, was.start_date,
        least(now.valid_from, now.premium_date) AS known_on,
        greatest(was.premium_months, now.premium_months) AS period,
        date_diff('month', was.start_date, changed_on) AS months_since,
        months_since + (was.start_date + to_months(months_since::INTEGER) < changed_on)::INTEGER AS months_to_next,
        (ceil(months_to_next / period) * period)::INTEGER AS months_to_instalment
    FROM dated_covers AS was
    JOIN dated_covers AS now ON now.cover_id = was.cover_id AND now.valid_from = was.valid_until
    JOIN cells AS e ON e.cell = was.cell
    WHERE was.premium_months > 0 AND now.premium_months > 0 AND (
        was.premium <> now.premium OR was.premium_months <> now.premium_months
        OR premium_basis <> 'level'
    )
),
sides AS (
    SELECT
        cover_id, changed_on, known_on, unnest([was_from, changed_on]) AS valid_from, unnest([1, -1]) AS sign,
        (start_date + to_months(months_to_instalment))::DATE - 1 AS until
    FROM changes
)
SELECT
    v.* EXCLUDE (valid_from, valid_until) REPLACE (sign * premium AS premium, least(last_day, until) AS last_day),
    known_on
FROM sides JOIN dated_covers AS v USING (cover_id, valid_from)
ORDER BY v.cell, v.cover_id, changed_on, sign
