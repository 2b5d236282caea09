-- A row per row of the schemes extract, with the columns that its rules test.
-- `owner` is its partner. It has no amount, so `stake` is NULL.
WITH with_fx AS (
    SELECT
        g.* REPLACE (coalesce(g.currency, getvariable('currency')) AS currency),
        x.fx,
        t.max_age IS NOT NULL AS states_max_age
    FROM given_schemes g
    JOIN typed_schemes t ON t.rowid = g.row_id
    LEFT JOIN exchange_rates x ON x.currency = coalesce(g.currency, getvariable('currency'))
),
dated AS (
    SELECT scheme_id, cover, profit_share_rate, profit_share_pool, coalesce(valid_from, getvariable('always')) AS day
    FROM with_fx
),
in_force AS (
    -- On each day on which any terms change, the row then in force on each scheme and cover.
    FROM (SELECT DISTINCT day AS changed FROM dated) JOIN dated ON day <= changed
    QUALIFY day = max(day) OVER (PARTITION BY scheme_id, changed, cover)
),
unequal_profit_shares AS (
    SELECT scheme_id FROM in_force GROUP BY scheme_id, changed HAVING count(DISTINCT profit_share_rate) > 1
),
split_between_pools AS (
    SELECT scheme_id FROM in_force GROUP BY scheme_id, changed HAVING count(DISTINCT coalesce(profit_share_pool, '')) > 1
),
unequal_in_pool AS (
    SELECT DISTINCT scheme_id, cover, day
    FROM in_force
    WHERE profit_share_pool IS NOT NULL
    WINDOW pool AS (PARTITION BY profit_share_pool, changed)
    QUALIFY min(profit_share_rate) OVER pool < max(profit_share_rate) OVER pool
        AND min(scheme_id) OVER pool < max(scheme_id) OVER pool
)
SELECT
    *,
    partner AS owner,
    NULL::DOUBLE AS stake,
    row_number() OVER (PARTITION BY content ORDER BY NOT states_max_age, file, line) > 1 AS is_copy,
    count(DISTINCT content) OVER (PARTITION BY scheme_id, cover, valid_from) AS versions,
    count(DISTINCT partner) OVER scheme > 1 AS partner_varies,
    count(DISTINCT country) OVER scheme > 1 AS country_varies,
    count(DISTINCT currency) OVER scheme > 1 AS currency_varies,
    coalesce(scheme_id IN (FROM unequal_profit_shares), false) AS profit_share_rate_varies,
    coalesce(scheme_id IN (FROM split_between_pools), false) AS profit_share_pool_varies,
    EXISTS (
        FROM unequal_in_pool AS u
        WHERE (u.scheme_id, u.cover, u.day) = (with_fx.scheme_id, with_fx.cover, coalesce(valid_from, getvariable('always')))
    ) AS profit_share_rate_varies_in_pool,
    profit_share_pool IS NOT NULL AND count(DISTINCT partner) OVER pool > 1 AS partner_varies_in_pool,
    profit_share_pool IS NOT NULL AND count(DISTINCT currency) OVER pool > 1 AS currency_varies_in_pool,
    profit_share_pool IS NOT NULL AND count(DISTINCT scheme_id) OVER pool = 1 AS is_alone_in_pool,
    max(quota_share) OVER scheme > 0 AS has_quota_share,
    count(DISTINCT partner) OVER (PARTITION BY lower(strip_accents(partner))) AS spellings
FROM with_fx
WINDOW scheme AS (PARTITION BY scheme_id), pool AS (PARTITION BY profit_share_pool)
