-- A row per row of `todays_cells`, on the previous close's terms where it had the scheme and cover.
-- The exchange rate stays today's, and a scheme's covers share one rate of profit share.
WITH terms AS (
    SELECT * EXCLUDE (loan_type, currency, fx, profit_share_rate) FROM previous.schemes
    UNION ALL BY NAME
    SELECT * EXCLUDE (loan_type, currency, fx, profit_share_rate)
    FROM schemes ANTI JOIN previous.schemes USING (scheme_id, cover)
),
sharing AS (
    SELECT scheme_id, max(profit_share_rate) AS rate FROM previous.schemes GROUP BY ALL
)
SELECT
    cell, segment, loan_type, sex, smoker, currency, fx, terms.*,
    coalesce(sharing.rate, c.profit_share_rate) AS profit_share_rate
FROM todays_cells AS c
JOIN terms USING (scheme_id, cover)
LEFT JOIN sharing USING (scheme_id)
ORDER BY position
