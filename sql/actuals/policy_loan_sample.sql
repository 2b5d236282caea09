-- A row per loan of a seeded sample of the book's labelled policies, or of its unlabelled ones.
SELECT
    loan_type = 'mortgage' AS mortgage,
    person, male, entry_age, birth_year, loan_amount, loan_term_months, loan_rate
FROM policy_loans
WHERE loan_amount > 0 AND (loan_type IS NOT NULL) = $labelled
ORDER BY hash(scheme_id, policy_id, $seed::BIGINT), cover_id
LIMIT $size
