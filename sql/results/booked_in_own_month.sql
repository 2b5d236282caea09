-- A row per past month, scheme and cover: its actual $flows, booked in that very month.
SELECT
    month, year(month)::INTEGER AS origin_year, country, partner, product, scheme_id, cover,
    sum(COLUMNS($flows)), false AS is_prior_year
FROM {performance}
WHERE basis = 'actual'
GROUP BY ALL
