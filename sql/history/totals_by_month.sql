-- A row per month and cover of each scheme known by its totals, up to its latest: the flows that they
-- imply. A first row with stocks and no flows gives the opening balances, which are otherwise 0.
WITH months AS (
    SELECT scheme_id, cover, unnest(generate_series(min(month), max(month), INTERVAL 1 MONTH))::DATE AS month
    FROM totals GROUP BY scheme_id, cover
),
stocks AS (
    SELECT
        scheme_id, cover, month, delivered_in IS NULL AS is_missing,
        coalesce(COLUMNS(['written_premium', 'refunds', 'claims_paid', 'claim_count']), 0) AS "\0",
        coalesce(last_value(COLUMNS(['unearned_premium', 'claim_reserves', 'covers_in_force']) IGNORE NULLS)
            OVER in_time, 0) AS "\0",
        row_number() OVER in_time = 1 AND coalesce(unearned_premium, claim_reserves, covers_in_force) NOT NULL
            AS has_first_stocks
    FROM months LEFT JOIN totals USING (scheme_id, cover, month)
    WINDOW in_time AS (PARTITION BY scheme_id, cover ORDER BY month)
)
SELECT
    * EXCLUDE (has_first_stocks),
    has_first_stocks AND written_premium = 0 AND refunds = 0 AND claims_paid = 0 AND claim_count = 0 AS is_opening,
    if(is_opening, 0, written_premium - refunds - unearned_premium + lag(unearned_premium, 1, 0) OVER in_time)
        AS earned_premium,
    if(is_opening, 0, claims_paid + claim_reserves - lag(claim_reserves, 1, 0) OVER in_time) AS claims_incurred
FROM stocks
WINDOW in_time AS (PARTITION BY scheme_id, cover ORDER BY month)
ORDER BY scheme_id, cover, month
