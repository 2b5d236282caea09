-- A row per scheme and policy that has a loan or a given loan type. A given type always stands.
SELECT
    scheme_id,
    policy_id,
    coalesce(loan_type, CASE WHEN mortgage THEN 'mortgage' ELSE 'consumer' END) AS loan_type,
    coalesce(source, $method) AS source,
    mortgage_probability::DOUBLE AS mortgage_probability
FROM policy_loans
LEFT JOIN predicted_loan_types USING (cover_id)
