-- `covers`, each in the version that it had on $day.
FROM (
    FROM covers WHERE cover_id NOT IN (SELECT cover_id FROM dated_covers)
    UNION ALL BY NAME
    SELECT * EXCLUDE (valid_from, valid_until) FROM dated_covers
    WHERE valid_from <= $day AND coalesce(valid_until > $day, true)
)
ORDER BY cell, cover_id
