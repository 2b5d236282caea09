-- A row per scheme and month that was booked before `scheme_balances` existed, with what is known
-- of it: the claims paid by each close, and the broker's commission where its share never varied.
WITH months AS (
    SELECT month, scheme_id
    FROM (SELECT scheme_id, min(month) AS first_month FROM booked GROUP BY scheme_id)
    JOIN (SELECT month FROM booked UNION SELECT to_month FROM claim_history) ON month >= first_month
    WHERE last_day(month) < $valuation_date
),
broker_shares AS (
    SELECT scheme_id, cover, if(max(share) - min(share) < 1e-12, min(share), NULL) AS share
    FROM (
        SELECT
            scheme_id, cover,
            if(broker_commission_rate = 0, 0, broker_commission_rate / (commission_rate + broker_commission_rate))
                AS share
        FROM scheme_versions
    )
    GROUP BY scheme_id, cover
),
brokerage AS (
    SELECT
        m.month, m.scheme_id,
        if(count(share) = count(*), sum(share * commission), NULL) AS broker_commission_to_date,
        if(count(share) = count(*), sum(share * commission_paid), NULL) AS broker_commission_paid_to_date
    FROM months AS m
    JOIN (FROM booked LEFT JOIN broker_shares USING (scheme_id, cover)) AS b
        ON b.scheme_id = m.scheme_id AND b.month <= m.month
    GROUP BY ALL
),
paid AS (
    SELECT
        scheme_id, to_month AS month,
        sum(paid) OVER (PARTITION BY scheme_id ORDER BY to_month) + (
            SELECT coalesce(sum(claims_paid / fx), 0)
            FROM totals_by_month AS t JOIN schemes USING (scheme_id, cover)
            WHERE t.scheme_id = h.scheme_id AND t.month <= h.to_month
        ) AS claims_paid_to_date
    FROM (SELECT scheme_id, to_month, sum(paid) AS paid FROM claim_history GROUP BY ALL) AS h
)
SELECT b.* EXCLUDE (currency), b.currency, fx AS exchange_rate, false AS is_from_first_close
FROM (
    FROM brokerage
    LEFT JOIN paid USING (scheme_id, month)
    LEFT JOIN (SELECT DISTINCT scheme_id, currency FROM schemes) USING (scheme_id)
) AS b
ASOF LEFT JOIN dated_rates AS r ON r.currency = b.currency AND month >= from_month
