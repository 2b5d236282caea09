-- A row per period of the outlook and scheme, with its $flows.
WITH months AS (
    SELECT *, 'year' AS period FROM performance WHERE 12 * year(month) + month(month) - 1 BETWEEN $first AND $last
    UNION ALL
    SELECT *, 'next_12_months' FROM performance WHERE date_diff('month', $valuation_date, month) BETWEEN 1 AND 12
)
SELECT period, s.partner, scheme_id, coalesce(fsum(COLUMNS($flows)), 0)
FROM (SELECT DISTINCT partner, scheme_id FROM segments) AS s
CROSS JOIN (VALUES ('year'), ('next_12_months')) AS periods (period)
LEFT JOIN months USING (period, scheme_id)
GROUP BY ALL
ORDER BY period DESC, scheme_id
