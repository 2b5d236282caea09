-- A row per row of the ledger extract, with the columns that its rules test.
-- `stake` is its amount in the book's currency.
SELECT
    g.* REPLACE (coalesce(g.currency, getvariable('currency')) AS currency),
    fx,
    row_number() OVER (PARTITION BY content ORDER BY file, line) > 1 AS is_copy,
    count(DISTINCT amount) OVER (PARTITION BY period, account, g.currency, country, partner, scheme_id)
        AS versions,
    NULL::VARCHAR AS owner,  -- the ledger is the insurer's own: its rows go to no partner
    amount * fx AS stake
FROM given_ledger g
LEFT JOIN exchange_rates x ON x.currency = coalesce(g.currency, getvariable('currency'))
