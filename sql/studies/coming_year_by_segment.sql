-- A row per segment: the twelve months after the close, run-off and new business together.
SELECT
    segment, segment IN (SELECT segment FROM totals_flows) AS is_from_totals,
    coalesce(fsum(COLUMNS($flows) ORDER BY basis, month), 0)
FROM segments
LEFT JOIN (
    FROM segment_performance WHERE date_diff('month', $valuation_date, month) BETWEEN 1 AND 12
) USING (segment)
GROUP BY segment
ORDER BY segment
