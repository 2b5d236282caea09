-- A row per loan of a seeded sample of the loans extract. Its persons are numbered below zero,
-- apart from the book's. Nothing depends on the order of its rows.
WITH numbered AS (
    SELECT
        loan_type = 'mortgage' AS mortgage,
        insured_id,
        (CASE sex WHEN 'M' THEN 1 WHEN 'F' THEN 0 END)::FLOAT AS male,
        entry_age::FLOAT AS entry_age,
        birth_year::FLOAT AS birth_year,
        loan_amount,
        loan_term_months::FLOAT AS loan_term_months,
        loan_rate::FLOAT AS loan_rate,
        row_number() OVER (
            ORDER BY insured_id, loan_type, loan_amount, loan_term_months, loan_rate, entry_age,
                birth_year, sex
        ) AS loan
    FROM loans
)
SELECT
    mortgage,
    -CASE WHEN insured_id IS NULL THEN loan ELSE min(loan) OVER (PARTITION BY insured_id) END
        AS person,
    male, entry_age, birth_year, loan_amount, loan_term_months, loan_rate
FROM numbered
ORDER BY hash(loan, $seed::BIGINT), loan
LIMIT $size
