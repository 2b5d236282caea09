-- A row per line of the budget: those accepted this month, and the previous close's for other periods.
-- A year replaces its months, and twelve months their year. A rejected row leaves its line as it was.
WITH rejected AS (
    FROM budget_facts
    WHERE row_id IN (SELECT row_id FROM rejected_rows WHERE extract = 'budget')
),
delivered AS (
    SELECT * REPLACE (claims_cost AS claims_incurred) FROM budget_facts ANTI JOIN rejected USING (row_id)
),
periods AS (
    SELECT DISTINCT
        period,
        left(period, 4)::INTEGER + (len(period) > 4 AND right(period, 2)::INTEGER > $year_end_month)::INTEGER AS year
    FROM named_budget
),
whole_years AS (
    SELECT year FROM periods SEMI JOIN delivered USING (period)
    GROUP BY year HAVING count(*) >= 12 OR bool_or(len(period) = 4)
),
carried AS (
    SELECT b.* FROM named_budget AS b JOIN periods USING (period)
    WHERE row_id IS NULL AND (
        (period NOT IN (SELECT period FROM delivered) AND year NOT IN (SELECT year FROM whole_years))
        OR [period, country, partner, scheme_id] IN (
            SELECT [period, country, partner, scheme_id] FROM rejected
            EXCEPT SELECT [period, country, partner, scheme_id] FROM delivered
        )
    )
)
SELECT
    period, country, partner, scheme_id, stated_country, earned_premium, claims_incurred, result,
    delivered_in, file, line
FROM (FROM delivered UNION ALL BY NAME FROM carried)
ORDER BY ALL
