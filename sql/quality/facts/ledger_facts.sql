-- A row per row of the ledger extract, with the columns that its rules test.
-- `fx` is the mean rate of its period's months up to the close, and `stake` its amount at that rate.
WITH lines AS (
    SELECT * REPLACE (coalesce(currency, getvariable('currency')) AS currency) FROM given_ledger
),
months AS (
    SELECT period, currency, least(month, getvariable('valuation_date'))::DATE AS month
    FROM (
        SELECT DISTINCT period, currency, make_date(left(period, 4)::INTEGER, n::INTEGER, 1) AS month, n
        FROM lines, range(1, 13) AS numbers (n)
        WHERE len(period) = 4 OR right(period, 2)::INTEGER = n
    )
    WHERE month <= getvariable('valuation_date') OR n = 1 OR len(period) > 4
),
period_rates AS (
    SELECT period, m.currency, if(min(fx) = max(fx), min(fx), avg(fx)) AS fx
    FROM months AS m
    ASOF JOIN dated_rates AS r ON r.currency = m.currency AND m.month >= r.from_month
    GROUP BY ALL
)
SELECT
    g.*,
    coalesce(p.fx, x.fx) AS fx,
    g.row_id IN (FROM copies('given_ledger')) AS is_copy,
    count(DISTINCT amount) OVER (PARTITION BY g.period, account, t.currency, country, partner, scheme_id)
        AS versions,
    NULL::VARCHAR AS owner,  -- the ledger is the insurer's own: its rows go to no partner
    amount * coalesce(p.fx, x.fx) AS stake
FROM lines AS g
JOIN (SELECT row_id, currency FROM given_ledger) AS t USING (row_id)
LEFT JOIN exchange_rates AS x ON x.currency = g.currency
LEFT JOIN period_rates AS p ON p.currency = g.currency AND p.period = g.period
