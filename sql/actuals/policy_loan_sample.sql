-- A row per loan of a seeded sample of the book's labelled policies, or of its unlabelled ones.
-- Neither the draw nor the persons' numbers depend on an identifier, which may be anonymised.
WITH drawn AS (
    SELECT *, hash(traits, $seed::BIGINT) AS draw
    FROM policy_loans
    WHERE loan_amount > 0 AND (loan_type IS NOT NULL) = $labelled
    ORDER BY draw, loan_amount, loan_rate, loan_type, cover_id
    LIMIT $size
),
numbered AS (
    SELECT *, row_number() OVER (ORDER BY draw, loan_amount, loan_rate, loan_type, cover_id) AS loan FROM drawn
)
SELECT
    loan_type = 'mortgage' AS mortgage,
    min(loan) OVER (PARTITION BY numbered.person) AS person,
    male, entry_age, birth_year, loan_amount, loan_term_months, loan_rate
FROM numbered
ORDER BY loan
