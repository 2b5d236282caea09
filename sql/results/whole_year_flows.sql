-- A row per calendar year for the book and for each partner, scheme and cover, with its $flows:
-- actual months, run-off and new business together.
SELECT
    CASE
        WHEN grouping(scheme_id) = 0 THEN 'scheme'
        WHEN grouping(partner) = 0 THEN 'partner'
        WHEN grouping(cover) = 0 THEN 'cover'
        ELSE 'book'
    END AS level,
    year, country, partner, scheme_id, cover, bool_or(is_estimated) AS is_estimated,
    sum(COLUMNS($flows))
FROM (SELECT *, year(month) AS year FROM performance)
GROUP BY year, GROUPING SETS ((), (partner), (country, partner, scheme_id), (cover))
ORDER BY level, partner, scheme_id, country, cover, year
