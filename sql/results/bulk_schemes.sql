-- A row per year and ledger line that no policy belongs to, in the book's currency.
WITH lines AS (
    SELECT left(period, 4)::INTEGER AS year, country, partner, scheme_id, account, amount * fx AS amount
    FROM ledger AS l
    WHERE period <= $close_month AND NOT EXISTS (
        FROM segments AS s
        WHERE coalesce(s.country = l.country, true) AND coalesce(s.partner = l.partner, true)
            AND coalesce(s.scheme_id = l.scheme_id, true)
    )
    -- A year's own line stands for its months.
    QUALIFY len(period) = min(len(period)) OVER (PARTITION BY year, country, partner, scheme_id, account)
),
accounts AS (
    SELECT
        year, country, partner, scheme_id,
        sum(amount) FILTER (account = 'earned_premium') AS earned,
        sum(amount) FILTER (account = 'written_premium') AS written,
        sum(amount) FILTER (account = 'refunds') AS refunds,
        sum(amount) FILTER (account = 'claims_incurred') AS incurred,
        sum(amount) FILTER (account = 'claims_paid') AS paid,
        sum(amount) FILTER (account = 'commission') AS commission
    FROM lines
    GROUP BY ALL
)
SELECT
    year, country, partner, scheme_id,
    coalesce(earned, written - coalesce(refunds, 0)) AS premium,
    CASE WHEN earned IS NOT NULL THEN 'earned' WHEN written IS NOT NULL THEN 'written' END AS premium_basis,
    coalesce(incurred, paid) AS claims,
    CASE WHEN incurred IS NOT NULL THEN 'incurred' WHEN paid IS NOT NULL THEN 'paid' END AS claims_basis,
    commission
FROM accounts
ORDER BY ALL
