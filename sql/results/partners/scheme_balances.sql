-- A row per month of booking and scheme: its running totals and reserves, in its own currency.
-- A first close gives every past month. A later one adds its own month to `earlier_scheme_balances`.
WITH currencies AS (
    SELECT DISTINCT scheme_id, currency, fx AS closing_rate, is_estimated
    FROM schemes JOIN (SELECT scheme_id, is_estimated FROM deliveries) USING (scheme_id)
),
-- At the close's exchange rates. What the payments do not date is put in the month of the event.
claim_entries AS (
    SELECT scheme_id, incurred_on AS day, paid, 0 AS opening_reserve FROM claims
    UNION ALL
    SELECT scheme_id, unnest([incurred_on, greatest(payment_date, incurred_on)]), unnest([-amount, amount]), 0
    FROM payments JOIN claims USING (claim_key)
    UNION ALL
    SELECT scheme_id, month, claims_paid, if(is_opening, claim_reserves, 0) FROM totals_by_month
),
entries AS (
    SELECT * REPLACE (make_date(month // 12, month % 12 + 1, 1) AS month) FROM partner_flows
    UNION ALL BY NAME
    SELECT
        scheme_id, date_trunc('month', least(day, $valuation_date))::DATE AS month,
        paid AS claims_paid, opening_reserve
    FROM claim_entries
),
months AS (
    SELECT scheme_id, unnest(generate_series(min(month), $valuation_date, INTERVAL 1 MONTH))::DATE AS month
    FROM entries GROUP BY scheme_id
),
monthly AS (
    SELECT scheme_id, month, coalesce(fsum(COLUMNS(* EXCLUDE (scheme_id, month))), 0) AS "\0"
    FROM months LEFT JOIN entries USING (scheme_id, month)
    GROUP BY scheme_id, month
),
today AS (
    SELECT
        month, scheme_id, c.currency, fx AS exchange_rate,
        is_estimated AND last_day(month) = $valuation_date AS is_estimated,
        $is_first_close AS is_from_first_close,
        sum(written_premium) OVER so_far / closing_rate AS written_premium_to_date,
        sum(refunds) OVER so_far / closing_rate AS refunds_to_date,
        sum(earned_premium) OVER so_far / closing_rate AS earned_premium_to_date,
        sum(commission - broker_commission) OVER so_far / closing_rate AS partner_commission_to_date,
        sum(commission_paid - broker_commission_paid) OVER so_far / closing_rate
            AS partner_commission_paid_to_date,
        sum(claims_paid) OVER so_far / closing_rate AS claims_paid_to_date,
        sum(claims_incurred) OVER so_far / closing_rate AS claims_incurred_to_date,
        sum(profit_share) OVER so_far / closing_rate AS profit_share_to_date,
        sum(broker_commission * fx) OVER so_far / closing_rate AS broker_commission_to_date,
        sum(broker_commission_paid * fx) OVER so_far / closing_rate AS broker_commission_paid_to_date,
        unearned_premium / closing_rate AS unearned_premium,
        sum(opening_reserve + claims_incurred - ibnr - claims_paid) OVER so_far / closing_rate AS case_reserves,
        sum(ibnr) OVER so_far / closing_rate AS ibnr
    FROM monthly
    JOIN currencies AS c USING (scheme_id)
    ASOF JOIN dated_rates AS r ON r.currency = c.currency AND month >= from_month
    WINDOW so_far AS (PARTITION BY scheme_id ORDER BY month)
    QUALIFY $is_first_close OR last_day(month) = $valuation_date
),
earlier AS (
    SELECT
        month, coalesce(new_id, scheme_id) AS scheme_id, min(currency) AS currency,
        min(exchange_rate) AS exchange_rate, bool_or(COLUMNS('^is_.*')) AS "\0",
        if(count(COLUMNS($amounts)) = count(*), sum(COLUMNS($amounts)), NULL) AS "\0"
    FROM earlier_scheme_balances LEFT JOIN migrated_schemes ON old_id = scheme_id
    GROUP BY month, coalesce(new_id, scheme_id)
),
-- `booked` takes back all that it held for a scheme that has been withdrawn.
withdrawn AS (
    SELECT
        date_trunc('month', $valuation_date)::DATE AS month, scheme_id, currency, exchange_rate,
        false AS is_estimated, false AS is_from_first_close, 0 * coalesce(COLUMNS($amounts), 0) AS "\0"
    FROM earlier AS e ANTI JOIN today USING (scheme_id)
    QUALIFY row_number() OVER (PARTITION BY scheme_id ORDER BY e.month DESC) = 1
)
SELECT month, partner, * EXCLUDE (month, partner)
FROM (FROM today UNION ALL BY NAME FROM earlier UNION ALL BY NAME FROM withdrawn)
JOIN scheme_partners USING (scheme_id)
ORDER BY scheme_id, month
