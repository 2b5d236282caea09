-- A row per scheme with covers that start before the first day for which it gives their terms.
SELECT scheme_id, count(*) AS covers
FROM policies
JOIN (FROM scheme_versions WHERE stated_from > valid_from) USING (scheme_id, cover)
WHERE start_date < stated_from
GROUP BY scheme_id
ORDER BY scheme_id
