-- A row per row of `current_cells`, on the previous close's terms where it had the scheme and
-- cover.
-- The columns in $kept, the exchange rate among them, stay as in this close.
-- A scheme's covers share one rate of profit share.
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
    COLUMNS($kept), terms.*,
    coalesce(sharing.rate, c.profit_share_rate) AS profit_share_rate
FROM current_cells AS c
JOIN terms USING (scheme_id, cover)
LEFT JOIN sharing USING (scheme_id)
ORDER BY position
