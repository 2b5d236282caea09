-- A row per scheme, month and account of premium or commission, in the scheme's currency, as `booked`
-- has them: a first close books each past month in itself, and a later one books what is new in its own.
WITH so_far AS (
    FROM previous_premium_history
    UNION ALL BY NAME
    FROM premiums_to_date WHERE NOT EXISTS (FROM previous_premium_history)
)
FROM so_far
UNION ALL BY NAME
SELECT scheme_id, date_trunc('month', $valuation_date)::DATE AS month, account, fsum(amount) AS amount
FROM (FROM premiums_to_date UNION ALL BY NAME SELECT * REPLACE (-amount AS amount) FROM so_far)
GROUP BY scheme_id, account
HAVING abs(fsum(amount)) > 1e-6
