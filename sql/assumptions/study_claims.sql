-- A row per accepted claim: its cover as `Lives` holds it, and its first and last days.
-- Nil claims are left out, since a claim's cost is measured on those that outlast the deferred period.
SELECT
    c.cell,
    (c.birth_date - DATE '1970-01-01')::INTEGER AS birth_date,
    (c.start_date - DATE '1970-01-01')::INTEGER AS start_date,
    (c.last_day - DATE '1970-01-01')::INTEGER AS last_day,
    coalesce(c.exit_date - DATE '1970-01-01', $never)::INTEGER AS exit_date,
    false AS lapsed,
    c.policy_share,
    (k.event_date - DATE '1970-01-01')::INTEGER AS event_day,
    -- A closed claim without an end date takes no time out of the exposure.
    coalesce(
        coalesce(k.end_date, CASE WHEN k.status <> 'open' THEN k.event_date END) - DATE '1970-01-01',
        $never
    )::INTEGER AS end_day
FROM claims AS k
JOIN covers AS c USING (cover_id)
WHERE k.status <> 'declined' AND NOT k.is_nil
ORDER BY k.claim_key
