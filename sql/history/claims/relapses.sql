-- Updates `claims`: one that starts within relapse_days of the end of its cover's previous one continues
-- it. `relapse_of` is the key of the chain's first claim, whose event it is `incurred_on`, and
-- `days_off_claim` are those since the previous one ended. The deferred period is served once, so a chain
-- is nil only if all its days on claim fall within it.
UPDATE claims AS c
SET relapse_of = nullif(first_key, c.claim_key), is_counted = first_key = c.claim_key,
    incurred_on = first_event, days_off_claim = days_off, is_nil = chain_is_nil
FROM (
    WITH spells AS (
        SELECT
            claim_key, cover_id, event_date, end_date, is_nil, deferred_days,
            event_date - max(end_date) OVER (in_time ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
                AS days_since,
            coalesce(
                days_since <= relapse_days AND lag(end_date) OVER in_time NOT NULL
                    AND lag(event_date) OVER in_time < event_date,
                false
            ) AS is_relapse,
            if(is_relapse, greatest(days_since - 1, 0), 0) AS days_off
        FROM claims_with_terms
        WHERE relapse_days > 0 AND NOT is_lump_sum
        WINDOW in_time AS (PARTITION BY cover_id ORDER BY event_date, claim_key)
    ),
    chains AS (
        SELECT *, last_value(if(is_relapse, NULL, claim_key) IGNORE NULLS)
            OVER (PARTITION BY cover_id ORDER BY event_date, claim_key) AS first_key
        FROM spells
    )
    SELECT
        claim_key, first_key, days_off, min(event_date) OVER chain AS first_event,
        bool_and(is_nil) OVER chain
            AND coalesce(max(end_date) OVER chain - first_event - sum(days_off) OVER chain < deferred_days, true)
            AS chain_is_nil
    FROM chains
    WINDOW chain AS (PARTITION BY first_key)
    QUALIFY count(*) OVER chain > 1
) AS r
WHERE r.claim_key = c.claim_key
