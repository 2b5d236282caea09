-- A row per block (the column `basis`), year and the columns named in $levels, with its $flows.
SELECT basis, year(month) AS year, COLUMNS($levels), bool_or(is_estimated) AS is_estimated, sum(COLUMNS($flows))
FROM performance
GROUP BY ALL
ORDER BY ALL
