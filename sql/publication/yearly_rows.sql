-- A row per block (the column `basis`), year, scheme and cover of the close $close_month, with those
-- of $flows that the marts have.
SELECT
    basis, year(month) AS year, country, partner, product, scheme_id, cover,
    sum(COLUMNS(lambda name: list_contains($flows, name)))
FROM performance
WHERE close_month = $close_month
GROUP BY ALL
