-- `totals_by_month`, by segment: the first generation of each scheme and cover.
SELECT segment, t.*
FROM totals_by_month AS t
JOIN (SELECT scheme_id, cover, min(segment) AS segment FROM cells GROUP BY ALL) USING (scheme_id, cover)
ORDER BY segment, month
