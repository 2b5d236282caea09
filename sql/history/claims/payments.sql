-- A row per payment known so far, in the book's currency. A claim keeps its earlier payments, unless
-- this month's are its whole history: they add up to its paid, or its partner sends full files.
WITH delivered AS (
    SELECT claim_key, payment_date, stake AS amount
    FROM payment_facts
    WHERE row_id NOT IN (SELECT row_id FROM rejected_rows WHERE extract = 'payments')
),
now AS (
    SELECT c.*, partner, claims, count(*) OVER (PARTITION BY partner, claim_id) > 1 AS shares_number
    FROM claims AS c JOIN schemes USING (scheme_id, cover) JOIN claim_deliveries USING (partner)
),
replaced AS (
    SELECT claim_key
    FROM now LEFT JOIN (SELECT claim_key, sum(amount) AS total FROM delivered GROUP BY ALL) USING (claim_key)
    WHERE abs(coalesce(total, 0) - paid) < 0.005 OR (
        claims = 'full' AND delivered_in = $close_month
        AND partner IN (SELECT owner FROM payment_facts WHERE owner NOT NULL)
    )
),
earlier AS (
    SELECT now.claim_key, payment_date, amount * revaluation AS amount
    FROM previous_payments JOIN known_claims AS k USING (claim_key) JOIN now USING (partner, claim_id)
    WHERE now.claim_key NOT IN (FROM replaced)
        AND (NOT (now.shares_number OR k.shares_number) OR now.cover_id = k.cover_id OR now.event_date = k.event_date)
),
not_sent_again AS (
    SELECT claim_key, payment_date, round(amount, 6) AS amount FROM earlier
    EXCEPT ALL
    SELECT claim_key, payment_date, round(amount, 6) FROM delivered
)
SELECT *, false AS is_carried FROM delivered
UNION ALL
SELECT *, true FROM not_sent_again
ORDER BY ALL
