-- A row per statement year that this close works out, and accident year whose accounts it holds:
-- its own, and all since the earliest on which anything was booked in it.
SELECT
    statement_year::INTEGER AS statement_year,
    unnest(generate_series(min(origin_year), statement_year))::INTEGER AS year
FROM (
    SELECT year(month) AS statement_year, origin_year FROM booked
    UNION ALL
    SELECT year(month), year(month) FROM scheme_balances
)
WHERE $is_first_close OR statement_year = year($valuation_date)
GROUP BY statement_year
