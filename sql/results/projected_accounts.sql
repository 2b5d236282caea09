-- A row per projected block (the column `basis`), year, scheme and cover.
SELECT basis, year, country, partner, scheme_id, cover, sum(COLUMNS(a.* EXCLUDE (basis, year, segment)))
FROM segment_accounts AS a JOIN segments USING (segment)
GROUP BY ALL
ORDER BY ALL
