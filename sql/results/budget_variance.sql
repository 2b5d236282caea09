-- A row per line of the budget that counts, beside the results of its schemes and months; and rows
-- for the business that a budgeted month has and no line covers, at the grain of that year's budget.
WITH lines AS (
    SELECT * REPLACE (country::VARCHAR AS country, partner::VARCHAR AS partner, scheme_id::VARCHAR AS scheme_id)
    FROM budget_lines
),
years AS (
    SELECT
        year, bool_or(len(period) = 4) AS has_whole_year,
        count(scheme_id) > 0 AS by_scheme, by_scheme OR count(partner) > 0 AS by_partner,
        -- An amount that the budget gives on no line is not 0 for the rest of the business either.
        0 * abs(max(earned_premium)) AS budget_earned_premium,
        0 * abs(max(claims_incurred)) AS budget_claims_incurred,
        0 * abs(max(result)) AS budget_result
    FROM lines GROUP BY year
),
cells AS (
    SELECT
        number, year, month, (month || '-01')::DATE AS first_day, scheme_id, country, partner,
        COLUMNS(['earned_premium', 'claims_incurred', 'result']),
        if(is_actual, COLUMNS(['earned_premium', 'claims_incurred', 'result']), 0) AS "actual_\0"
    FROM (SELECT DISTINCT year, month FROM budget_months JOIN lines USING (number))
    CROSS JOIN (SELECT DISTINCT ON (scheme_id) scheme_id, country, partner FROM schemes)
    LEFT JOIN budget_cells USING (scheme_id, month)
    LEFT JOIN scheme_results USING (scheme_id, month)
),
results AS (
    SELECT
        number, min(first_day) AS first_month, max(first_day) AS last_month,
        if(count(DISTINCT country) = 1, min(country), NULL) AS only_country,
        if(count(DISTINCT partner) = 1, min(partner), NULL) AS only_partner,
        sum(COLUMNS('^(actual_)?(earned_premium|claims_incurred|result)$'))
    FROM cells GROUP BY number
),
periods AS (
    SELECT number, (min(month) || '-01')::DATE AS opens, (max(month) || '-01')::DATE AS ends
    FROM budget_months GROUP BY number
),
budgeted AS (
    SELECT
        period, year, coalesce(first_month, opens) AS first_month, coalesce(last_month, ends) AS last_month,
        coalesce(country, only_country) AS country, coalesce(partner, only_partner) AS partner, scheme_id,
        treatment AS line_type, l.earned_premium AS budget_earned_premium,
        l.claims_incurred AS budget_claims_incurred, l.result AS budget_result,
        coalesce(COLUMNS(r.* EXCLUDE (number, first_month, last_month, only_country, only_partner)), 0)
    FROM lines AS l JOIN periods USING (number) LEFT JOIN results AS r USING (number)
),
unbudgeted AS (
    SELECT
        if(has_whole_year, year::VARCHAR, month) AS period, year,
        if(has_whole_year, min(opens), min(first_day)) AS first_month,
        if(has_whole_year, max(ends), max(first_day)) AS last_month,
        country, if(count(DISTINCT partner) = 1, min(partner), NULL) AS partner,
        if(by_scheme, min(scheme_id), NULL) AS scheme_id, 'unbudgeted' AS line_type,
        any_value(COLUMNS('^budget_')), sum(COLUMNS('^(actual_)?(earned_premium|claims_incurred|result)$'))
    FROM (
        SELECT *, min(first_day) OVER same_gap AS opens, max(first_day) OVER same_gap AS ends
        FROM cells WHERE number IS NULL
        WINDOW same_gap AS (PARTITION BY year, scheme_id)
    )
    JOIN years USING (year)
    WHERE greatest(abs(earned_premium), abs(claims_incurred), abs(result)) > 0
    GROUP BY
        period, year, has_whole_year, by_scheme, country,
        if(by_partner, partner, NULL), if(by_scheme, scheme_id, NULL)
)
FROM (FROM budgeted UNION ALL BY NAME FROM unbudgeted)
ORDER BY year, period, country, partner, scheme_id, line_type
