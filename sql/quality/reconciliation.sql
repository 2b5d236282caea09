-- A row per line of the ledger, at its own grain and in its own currency, and per line that the
-- extracts have and the ledger lacks.
WITH lines AS (
    SELECT
        period, account, country, partner, scheme_id, currency, fx,
        sum(amount) AS ledger_amount,
        list(currency) OVER (PARTITION BY period, account, country, partner, scheme_id) AS currencies
    FROM ledger
    GROUP BY period, account, country, partner, scheme_id, currency, fx
),
extracts AS (
    FROM period_accounts
    JOIN (SELECT DISTINCT scheme_id, country, partner, currency FROM schemes) USING (scheme_id)
),
pairs AS (
    SELECT l.*, e.scheme_id AS matched_scheme, e.amount, e.rejected_amount, e.note
    FROM lines l
    LEFT JOIN extracts e ON e.period = l.period AND e.account = l.account AND e.in_currency = l.currency
        AND coalesce(e.country = l.country, true)
        AND coalesce(e.partner = l.partner, true)
        AND coalesce(e.scheme_id = l.scheme_id, true)
        -- A line kept in several currencies is split by the schemes' own.
        AND (
            len(currencies) = 1
            OR l.currency = if(list_contains(currencies, e.currency), e.currency, $currency)
        )
),
grains AS (
    SELECT
        period, account,
        count(country) > 0 AS by_country, count(partner) > 0 AS by_partner, count(scheme_id) > 0 AS by_scheme
    FROM lines GROUP BY ALL
),
compared AS (
    SELECT
        period, account, country, partner, scheme_id, currency, fx, ledger_amount,
        if(count(matched_scheme) > 0, 'both', 'ledger_only') AS side,
        if(left($close_month, len(period)) < period, 'The period is after the close.', min(note))
            AS incomparable_reason,
        coalesce(sum(amount), 0) AS total,
        coalesce(sum(rejected_amount), 0) AS rejected
    FROM pairs
    GROUP BY period, account, country, partner, scheme_id, currency, fx, ledger_amount
    UNION ALL
    SELECT
        period, account, if(by_country, country, NULL), if(by_partner, partner, NULL),
        if(by_scheme, scheme_id, NULL), $currency, 1, 0, 'extracts_only', NULL, sum(amount), sum(rejected_amount)
    FROM extracts e
    JOIN grains USING (period, account)
    WHERE in_currency = $currency AND NOT EXISTS (
        FROM pairs p WHERE p.period = e.period AND p.account = e.account AND p.matched_scheme = e.scheme_id
    )
    GROUP BY 1, 2, 3, 4, 5
    HAVING abs(sum(amount)) >= 0.005
),
gaps AS (
    SELECT
        *,
        if(incomparable_reason IS NULL, total, NULL) AS extract_amount,
        if(incomparable_reason IS NULL, rejected, NULL) AS rejected_amount,
        extract_amount - ledger_amount AS gap,
        gap / nullif(ledger_amount, 0) AS gap_ratio
    FROM compared
)
SELECT
    period, account, country, partner, scheme_id, currency, extract_amount, ledger_amount, gap, gap_ratio,
    CASE
        WHEN incomparable_reason IS NOT NULL THEN 'not_comparable'
        WHEN abs(gap * fx) < greatest($minimum_amount, 0.005) THEN 'ok'
        WHEN gap_ratio IS NULL OR round(abs(gap_ratio), 9) >= $break_ratio THEN 'break'
        WHEN round(abs(gap_ratio), 9) >= $warning_ratio THEN 'warning'
        ELSE 'ok'
    END AS status,
    side,
    gap * fx AS gap_in_book_currency,
    rejected_amount,
    gap + rejected_amount AS unexplained_gap,
    CASE WHEN abs(gap) >= 0.005 THEN least(1, greatest(0, -rejected_amount / gap)) END AS explained_share,
    CASE
        WHEN incomparable_reason IS NOT NULL THEN incomparable_reason
        WHEN side = 'ledger_only' THEN 'No scheme of the extracts belongs to this line.'
        WHEN side = 'extracts_only' THEN 'The ledger has no such line.'
        WHEN extract_amount * ledger_amount < 0 THEN 'The signs differ: give every account as a positive amount.'
    END AS note,
    $view AS premium_view
FROM gaps
ORDER BY period, account, country, partner, scheme_id, currency
