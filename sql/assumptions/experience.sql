-- A row per risk (a cover, or lapse), dimension and category, with actual and expected events.
WITH by_duration AS (
    SELECT
        cover, exposure_at_risk, claims, expected_claims, policy_years, lapses, expected_lapses,
        unnest([
            {'dimension': 'total', 'category': 'all', 'position': 0},
            {'dimension': 'sex', 'category': sex::VARCHAR, 'position': 0},
            {'dimension': 'smoker', 'category': smoker::VARCHAR, 'position': 0},
            {'dimension': 'policy_year', 'category': (policy_year + 1)::VARCHAR, 'position': policy_year},
            {'dimension': 'calendar_year', 'category': year::VARCHAR, 'position': year},
            {'dimension': 'loan_type', 'category': loan_type::VARCHAR, 'position': 0},
            {'dimension': 'country', 'category': country, 'position': 0},
            {'dimension': 'partner', 'category': partner, 'position': 0},
            {'dimension': 'scheme', 'category': scheme_id, 'position': 0}
        ], recursive := true)
    FROM study_by_duration JOIN cells USING (cell)
),
by_age AS (
    SELECT
        cover, exposure_at_risk, claims, expected_claims, policy_years, lapses, expected_lapses,
        'age' AS dimension,
        format('{}-{}', age - age % 5, age - age % 5 + 4) AS category,
        age - age % 5 AS position
    FROM study_by_age JOIN cells USING (cell)
),
cuts AS (FROM by_duration UNION ALL BY NAME FROM by_age),
totals AS (
    SELECT
        cover::VARCHAR AS risk, dimension, category, position,
        fsum(exposure_at_risk) AS exposure_years, fsum(claims) AS actual_count,
        fsum(expected_claims) AS expected_count
    FROM cuts GROUP BY ALL
    UNION ALL
    SELECT 'lapse', dimension, category, position, fsum(policy_years), fsum(lapses), fsum(expected_lapses)
    FROM cuts GROUP BY ALL
)
SELECT
    * EXCLUDE (position),
    row_number() OVER (PARTITION BY risk, dimension ORDER BY position, category)::INTEGER AS sort_order
FROM totals
WHERE exposure_years > 0 OR actual_count > 0
ORDER BY risk, dimension, sort_order
