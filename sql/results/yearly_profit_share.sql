-- A row per block (as its place in $blocks, from 0), segment and year that has profit share.
SELECT
    list_position($blocks, basis) - 1 AS basis, segment, year(month) AS year,
    fsum(COLUMNS(['profit_share', 'ceded_profit_share']))
FROM segment_performance
WHERE profit_share <> 0
GROUP BY ALL
ORDER BY ALL
