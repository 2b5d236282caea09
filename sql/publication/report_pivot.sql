-- From the marts: a row per fiscal year, period, block of business (`basis`), scheme, cover and loan
-- type. The periods do not overlap. Years more than three after the close's are together, as NULL.
WITH months AS (
    SELECT *, date_diff('month', $valuation_date, month) AS later,
        CASE WHEN later < -11 THEN 'earlier' WHEN later <= 0 THEN 'past' WHEN later <= 12 THEN 'coming'
            ELSE 'later' END AS period,
        year(month) + (month(month) > $year_end_month)::INTEGER AS fiscal_year,
        year($valuation_date) + (month($valuation_date) > $year_end_month)::INTEGER AS close_year
    FROM performance
    WHERE close_month = $close_month
)
SELECT
    if(fiscal_year <= close_year + 3, fiscal_year, NULL) AS year,
    period, basis, country, partner, product, scheme_id, cover, loan_type,
    sum(COLUMNS(['written_premium', 'refunds', 'claim_count', 'ibnr'])), sum(COLUMNS($flows))
FROM months
GROUP BY year, period, basis, country, partner, product, scheme_id, cover, loan_type
ORDER BY year, list_position(['earlier', 'past', 'coming', 'later'], period), basis, scheme_id, cover, loan_type
