-- A row per life and policy sold in the last $years years, in a fixed order: the model for a
-- tender's synthetic portfolio.
-- A filter that is NULL matches everything. Rows hold no identifier and no date.
WITH covers_in_scope AS (
    SELECT p.*, coalesce(t.loan_type, 'none') AS known_type
    FROM policies AS p
    JOIN schemes AS s USING (scheme_id, cover)
    LEFT JOIN loan_types AS t USING (scheme_id, policy_id)
    WHERE p.term_number = 0 AND p.start_date > $valuation_date::DATE - to_years($years::INTEGER)
        AND coalesce(list_contains($country::VARCHAR[], s.country), true)
        AND coalesce(list_contains($partner::VARCHAR[], s.partner), true)
        AND coalesce(list_contains($product::VARCHAR[], s.product), true)
        AND coalesce(list_contains($scheme_id::VARCHAR[], s.scheme_id), true)
        AND list_contains($loan_type::VARCHAR[], coalesce(t.loan_type, 'none'))
),
lives AS (
    SELECT
        min(cover_id) AS first_cover,
        date_sub('month', min(birth_date), min(start_date)) / 12 AS entry_age,
        CASE
            WHEN min(known_type) <> 'none' THEN max(loan_amount)
            ELSE max(benefit_amount) FILTER (list_contains($sized_by::VARCHAR[], cover))
        END AS amount,
        coalesce(
            max(loan_term_months), date_sub('month', min(start_date), max(last_day) + 1)
        ) AS term_months,
        max(loan_rate) AS loan_rate,
        max(insured_share) AS insured_share,
        nullif(min(sex), 'U') AS sex,
        nullif(min(smoker), 'unknown') AS smoker,
        if(count(*) OVER (PARTITION BY scheme_id, policy_id) > 1, 'yes', 'no') AS co_borrower
    FROM covers_in_scope
    GROUP BY scheme_id, policy_id, person_id
)
SELECT * EXCLUDE (first_cover)
FROM lives
WHERE amount > 0 AND term_months BETWEEN 1 AND 600 AND entry_age < 100
ORDER BY hash(first_cover), first_cover
LIMIT $most
