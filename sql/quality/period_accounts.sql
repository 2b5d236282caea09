-- A row per period and currency of the ledger, scheme and account: the amount from the extracts, as
-- the ledger defines it, and what rejected rows would add. Premiums are in the $view
-- 'booked' or 'restated'.
-- Each month is converted at its own rates.
-- If the extracts cannot give the amount, `note` says why.
WITH periods AS (
    SELECT DISTINCT
        period,
        (period || if(len(period) = 4, '-01-01', '-01'))::DATE AS first_month,
        (period || if(len(period) = 4, '-12-01', '-01'))::DATE AS last_month
    FROM ledger
),
scheme_partners AS (
    SELECT DISTINCT scheme_id, partner, currency, fx FROM schemes
),
currencies AS (
    SELECT currency AS in_currency FROM ledger UNION SELECT $currency
),
-- What turns a scheme's amount at the close's rate into a currency at a month's rates.
conversions AS (
    SELECT scheme_id, month, in_currency, own.fx / s.fx / wanted.fx AS factor, s.fx
    FROM (
        FROM scheme_partners, currencies, (
            SELECT DISTINCT unnest(generate_series(first_month, last_month, INTERVAL 1 MONTH))::DATE AS month
            FROM periods
        )
    ) AS s
    ASOF JOIN dated_rates AS own ON own.currency = s.currency AND month >= own.from_month
    ASOF JOIN dated_rates AS wanted ON wanted.currency = in_currency AND month >= wanted.from_month
),
premiums AS (
    SELECT is_rejected, scheme_id, month, account, amount * fx AS amount
    FROM (
        SELECT false AS is_rejected, * FROM premium_history WHERE $view = 'booked'
        UNION ALL BY NAME
        SELECT false AS is_rejected, * FROM premiums_to_date WHERE $view = 'restated'
        UNION ALL BY NAME
        SELECT true AS is_rejected, * FROM premium_accounts('rejected_premiums')
    )
    JOIN scheme_partners USING (scheme_id)
),
paid_out AS (
    SELECT scheme_id, date_trunc('month', payment_date)::DATE AS month, sum(amount) AS amount
    FROM payments JOIN claims USING (claim_key)
    GROUP BY ALL
),
payment_records AS (
    -- A partner's payments are its whole history if they add up to its claims. If not, they are
    -- known from the first month that they show.
    SELECT
        partner,
        if(coalesce(sum(amount), 0) >= 0.98 * coalesce(any_value(paid), 0), DATE '0001-01-01', min(month))
            AS known_from
    FROM scheme_partners
    LEFT JOIN paid_out USING (scheme_id)
    LEFT JOIN (
        SELECT partner, sum(paid) AS paid FROM claims JOIN scheme_partners USING (scheme_id)
        GROUP BY partner
    ) USING (partner)
    WHERE EXISTS (FROM payments)
    GROUP BY partner
),
monthly AS (
    FROM premiums
    UNION ALL BY NAME
    SELECT * REPLACE (
        'commission' AS account,
        if(account IN ('commission_on_refunds', 'commission_clawed_back'), -amount, amount) AS amount
    )
    FROM premiums
    WHERE list_contains(CASE $commission_basis
        WHEN 'earned' THEN ['commission_on_earned_premium', 'commission_clawed_back']
        WHEN 'written' THEN ['commission_on_written_premium']
        WHEN 'paid' THEN ['commission_paid']
        ELSE ['commission_on_written_premium', 'commission_on_refunds', 'commission_clawed_back']
    END, account)
    UNION ALL BY NAME
    SELECT false AS is_rejected, scheme_id, month, unnest(['claims_paid', 'claims_incurred']) AS account,
        unnest([claims_paid, claims_incurred]) AS amount
    FROM totals_by_month
    UNION ALL BY NAME
    SELECT false AS is_rejected, unnest(['claims_paid', 'claims_incurred']) AS account, * FROM paid_out
    UNION ALL BY NAME
    SELECT true AS is_rejected, unnest(['claims_paid', 'claims_incurred']) AS account, * FROM rejected_payments
),
sums AS (
    SELECT
        period, scheme_id, account, in_currency,
        sum(amount * factor) FILTER (NOT is_rejected) AS amount,
        sum(amount * factor) FILTER (is_rejected) AS rejected_amount
    FROM monthly
    JOIN conversions USING (scheme_id, month)
    JOIN periods ON month BETWEEN first_month AND last_month
    GROUP BY ALL
),
between_closes AS (
    SELECT
        period, h.scheme_id, in_currency,
        bool_or(from_month < first_month OR to_month > last_month) AS straddles,
        count(reserve_change) < count(*) AS lacks_reserves,
        -- These are in the scheme's currency, and take the rates of the close that saw them.
        sum(paid * fx * factor) AS paid,
        sum(reserve_change * fx * factor) AS reserve_change
    FROM claim_history AS h
    JOIN periods ON from_month <= last_month AND to_month >= first_month
    JOIN conversions AS c ON c.scheme_id = h.scheme_id AND c.month = least(to_month, last_month)
    GROUP BY ALL
),
accounts AS (
    SELECT
        period, scheme_id, account, in_currency,
        starts_with(account, 'claims') AS is_claims,
        coalesce(known_from <= first_month, false) OR delivery = 'totals' AS has_payments,
        if(is_claims AND NOT has_payments, coalesce(paid, 0), coalesce(sums.amount, 0))
            + if(account = 'claims_incurred', coalesce(reserve_change, 0), 0) AS total,
        coalesce(rejected_amount, 0) AS rejected_amount,
        CASE
            WHEN delivery = 'totals' THEN NULL
            WHEN observed_from > first_month
                THEN 'A snapshot of policies in force lacks those that ended in the period.'
            WHEN account = 'claims_paid' AND straddles AND NOT has_payments
                THEN 'Claims paid need a payments extract, or a close at each end of the period.'
            WHEN account = 'claims_incurred' AND straddles
                THEN 'Claims incurred need a close at each end of the period.'
            WHEN account = 'claims_incurred' AND lacks_reserves
                THEN 'Claims incurred need a reserve on every open claim.'
        END AS note
    FROM periods
    CROSS JOIN scheme_partners
    CROSS JOIN currencies
    CROSS JOIN (SELECT DISTINCT account FROM ledger)
    LEFT JOIN sums USING (period, scheme_id, account, in_currency)
    LEFT JOIN between_closes USING (period, scheme_id, in_currency)
    LEFT JOIN payment_records USING (partner)
    LEFT JOIN (SELECT scheme_id, observed_from, policies AS delivery FROM deliveries) USING (scheme_id)
)
SELECT period, scheme_id, account, in_currency, if(note IS NULL, total, NULL) AS amount, rejected_amount, note
FROM accounts
