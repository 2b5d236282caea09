-- A row per cover, with its value of each dimension, as text. A stand-in has none.
SELECT
    cover_id,
    year(p.start_date)::VARCHAR AS underwriting_year,
    CASE
        WHEN p.birth_date + INTERVAL 30 YEAR > p.start_date THEN '00-29'
        WHEN p.birth_date + INTERVAL 40 YEAR > p.start_date THEN '30-39'
        WHEN p.birth_date + INTERVAL 50 YEAR > p.start_date THEN '40-49'
        WHEN p.birth_date + INTERVAL 60 YEAR > p.start_date THEN '50-59'
        WHEN p.birth_date NOT NULL THEN '60+'
    END AS entry_age_band,
    nullif(p.sex, 'U') AS sex,
    nullif(p.smoker, 'unknown') AS smoker,
    p.premium_type,
    if(p.loan_amount IS NULL, NULL, p.repayment) AS repayment,
    if(p.cover_id IS NULL, NULL, cells.loan_type) AS loan_type,
    p.dimensions
FROM covers JOIN cells USING (cell) LEFT JOIN policies AS p USING (cover_id)
