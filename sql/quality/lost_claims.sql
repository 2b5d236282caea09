-- One row: the cost of the rejected claims, that of all the claims known, and the premium known.
-- A copy loses nothing, and a claim dated after the close belongs to the next. A claim whose cost cannot
-- be read counts at the mean of the others. If there is no other, the first two are NULL.
WITH rejected AS (
    SELECT coalesce(sum(abs(amount)), 0) AS cost, count(*) - count(amount) AS without_cost
    FROM rejected_rows
    WHERE extract = 'claims' AND rule NOT IN ('duplicate_row', 'event_after_close')
),
known AS (
    SELECT abs(stake) AS cost FROM claim_facts WHERE NOT is_copy
    UNION ALL
    SELECT abs(paid + coalesce(reserve, 0)) FROM claims WHERE delivered_in < $close_month AND status <> 'declined'
),
estimated AS (
    SELECT if(without_cost = 0, 0, without_cost * (SELECT avg(cost) FROM known)) AS unread FROM rejected
)
SELECT
    cost + unread,
    claims + unread + (SELECT coalesce(sum(abs(stake)), 0) FROM claim_facts WHERE NOT is_copy),
    policies + (SELECT coalesce(amount_kept, 0) FROM row_accounting WHERE extract = 'policies')
FROM carried_amounts, rejected, estimated
