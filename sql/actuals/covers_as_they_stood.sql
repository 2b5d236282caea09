-- `covers`, each in the latest version that held on $day or had been announced by then.
FROM (
    FROM covers WHERE cover_id NOT IN (SELECT cover_id FROM dated_covers)
    UNION ALL BY NAME
    SELECT * EXCLUDE (valid_from, valid_until) FROM dated_covers
    WHERE least(valid_from, premium_date) <= $day
    QUALIFY valid_from = max(valid_from) OVER (PARTITION BY cover_id)
)
ORDER BY cell, cover_id
