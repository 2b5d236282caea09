-- A row per month of booking, year of origin, scheme and cover. The earlier closes' rows stay, and
-- this close adds its actuals to date less all that they booked. Every row takes the scheme's
-- latest names, so that a partner who is renamed, or a scheme that migrates, keeps its history.
WITH so_far AS (
    SELECT b.* REPLACE (coalesce(new_id, scheme_id) AS scheme_id)
    FROM booked_so_far AS b LEFT JOIN migrated_schemes ON old_id = scheme_id
),
names AS (
    SELECT scheme_id, cover, country, partner, product
    FROM (
        SELECT scheme_id, cover, country, partner, product, DATE '9999-01-01' AS month FROM schemes
        UNION ALL
        SELECT scheme_id, cover, country, partner, product, month FROM so_far
    )
    QUALIFY row_number() OVER (PARTITION BY scheme_id, cover ORDER BY month DESC) = 1
),
-- Where the fiscal year opens within a calendar year, the change in that calendar year's earlier months.
before_opening AS (
    SELECT year(month) AS origin_year, scheme_id, cover, fsum(COLUMNS($flows))
    FROM (
        SELECT month, scheme_id, cover, COLUMNS($flows) FROM performance WHERE basis = 'actual'
        UNION ALL BY NAME
        SELECT month, coalesce(new_id, scheme_id) AS scheme_id, cover, -COLUMNS($flows) AS "\0"
        FROM {known} LEFT JOIN migrated_schemes ON old_id = scheme_id WHERE basis = 'actual'
    )
    WHERE year(month) = year($year_opens) AND month < $year_opens
    GROUP BY ALL
),
to_date AS (
    SELECT year(month) AS origin_year, scheme_id, cover, COLUMNS($flows)
    FROM performance WHERE basis = 'actual'
    UNION ALL BY NAME
    SELECT origin_year, scheme_id, cover, -COLUMNS($flows) AS "\0" FROM (FROM so_far UNION ALL BY NAME FROM before_opening)
),
differences AS (
    SELECT origin_year, origin_year < year($year_opens) AS is_prior_year, scheme_id, cover, fsum(COLUMNS($flows))
    FROM to_date
    GROUP BY ALL
    UNION ALL BY NAME
    SELECT *, true AS is_prior_year FROM before_opening
),
entries AS (
    SELECT month, origin_year, is_prior_year, scheme_id, cover, COLUMNS($flows) FROM so_far
    UNION ALL BY NAME
    SELECT date_trunc('month', $valuation_date)::DATE AS month, * FROM differences
    -- What is only the rounding of a sum is not booked.
    WHERE list_max(list_transform([*COLUMNS($flows)], lambda amount: abs(amount))) > 1e-6
)
SELECT month, origin_year::INTEGER AS origin_year, country, partner, product, scheme_id, cover, COLUMNS($flows),
    is_prior_year
FROM entries JOIN names USING (scheme_id, cover)
ORDER BY scheme_id, cover, month, origin_year, is_prior_year DESC
