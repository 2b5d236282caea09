-- Updates `claims`: disability gives way to partial invalidity, and both to invalidity, of the same
-- person on the same policy. `passed_on` is the eve of the later claim's first day of benefit.
UPDATE claims AS c
SET passed_on = day
FROM (
    WITH states AS (
        SELECT *, list_position(['disability', 'partial_invalidity', 'invalidity'], cover) AS degree
        FROM claims_with_terms
        WHERE degree NOT NULL AND NOT is_nil
    )
    SELECT
        was.claim_key,
        min(now.event_date - 1 + if(now.deferred_type LIKE 'E%' AND now.is_counted, now.deferred_days, 0)) AS day
    FROM states AS was JOIN states AS now USING (scheme_id, policy_id, person_id)
    WHERE now.degree > was.degree AND now.event_date >= was.incurred_on
        AND coalesce(now.end_date >= was.event_date, true)
    GROUP BY was.claim_key
) AS p
WHERE p.claim_key = c.claim_key
