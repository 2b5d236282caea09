-- A row per scheme, loan type and source of that type.
SELECT
    scheme_id,
    loan_type,
    source,
    count(*) AS policy_count,
    count(*) FILTER (mortgage_probability BETWEEN 0.2 AND 0.8) AS doubtful_count
FROM loan_types
GROUP BY ALL
ORDER BY ALL
