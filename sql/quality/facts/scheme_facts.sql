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
    SELECT scheme_id, cover, profit_share_rate, coalesce(valid_from, getvariable('always')) AS day
    FROM with_fx
),
unequal_profit_shares AS (
    -- On each day on which a scheme's terms change, the rates then in force on its covers.
    SELECT scheme_id
    FROM (
        FROM (SELECT DISTINCT scheme_id, day AS changed FROM dated) JOIN dated USING (scheme_id)
        WHERE day <= changed
        QUALIFY day = max(day) OVER (PARTITION BY scheme_id, changed, cover)
    )
    GROUP BY scheme_id, changed
    HAVING count(DISTINCT profit_share_rate) > 1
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
    count(DISTINCT partner) OVER (PARTITION BY lower(strip_accents(partner))) AS spellings
FROM with_fx
WINDOW scheme AS (PARTITION BY scheme_id)
