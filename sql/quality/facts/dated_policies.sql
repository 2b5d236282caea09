-- A row per row of the policies extract, with `sold_end`: its last day as sold, before any age limit
-- or exit. Ages and terms are bounded before they are added to dates, so that an absurd one fails
-- its rule and not the whole query.
SELECT
    *,
    coalesce(
        birth_date,
        (start_date - to_months(12 * least(greatest(entry_age, -1), 200) + 6))::DATE
    ) AS born,
    CASE
        WHEN birth_date IS NULL THEN entry_age
        -- Counting from the birthday, with 28 February standing in for the 29th.
        ELSE year(start_date) - year(birth_date) - (
            birth_date + to_years((year(start_date) - year(birth_date))::INTEGER) > start_date
        )::INTEGER
    END AS age_at_start,
    CASE
        WHEN end_date IS NOT NULL THEN end_date
        WHEN term_months BETWEEN 1 AND 1200 THEN (start_date + to_months(term_months))::DATE - 1
        WHEN loan_term_months BETWEEN 1 AND 1200
            THEN (coalesce(loan_start_date, start_date) + to_months(loan_term_months))::DATE - 1
    END AS sold_end
FROM given_policies
