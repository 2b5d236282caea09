-- A row per table of premium rates that lacks an age at which one of its covers pays an instalment.
WITH ages AS (
    SELECT
        premium_table, youngest, oldest, date_sub('year', birth_date, start_date) AS first_age,
        first_age + date_sub('year', start_date, greatest(coalesce(exit_date, last_day) - 5, start_date)) AS last_age
    FROM covers JOIN cells USING (cell) JOIN premium_rates USING (premium_table, sex, smoker)
    WHERE premium_basis = 'attained_age' AND premium_months > 0
)
SELECT premium_table, youngest, oldest, count(*) AS covers
FROM ages
WHERE first_age < youngest OR last_age > oldest
GROUP BY ALL
ORDER BY ALL
