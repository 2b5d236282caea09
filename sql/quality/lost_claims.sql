-- One row: the cost of the rejected claims, that of all the claims known, and the premium known.
-- A copy loses nothing, and a claim dated after the close belongs to the next.
SELECT
    (
        SELECT coalesce(sum(abs(amount)), 0) FROM rejected_rows
        WHERE extract = 'claims' AND rule NOT IN ('duplicate_row', 'event_after_close')
    ),
    claims + (
        SELECT coalesce(sum(abs(stake)), 0) FROM claim_facts WHERE NOT is_copy
    ),
    policies + (SELECT coalesce(amount_kept, 0) FROM row_accounting WHERE extract = 'policies')
FROM carried_amounts
