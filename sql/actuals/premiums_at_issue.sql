-- Updates {covers}: each premium that was given as today's instalment becomes the one at issue.
-- `current_premiums` has each cover's latest instalment over its first. Covers that share one row's
-- premium were given fixed parts of a total, so they move by the ratio of that total.
UPDATE {covers} AS c
SET premium = premium / ratio
FROM (
    SELECT
        row,
        coalesce(sum(v.premium * share) OVER same_row / nullif(sum(v.premium) OVER same_row, 0), share) AS ratio
    FROM current_premiums
    JOIN {covers} AS v ON v.rowid = row
    LEFT JOIN policies AS p USING (cover_id)
    WHERE share > 0
    WINDOW same_row AS (
        PARTITION BY delivered_in, file, line, v.premium_date, {version}
            if(line IS NULL OR v.last_day < v.premium_date, row, -1)
    )
) AS r
WHERE c.rowid = row AND ratio <> 1
