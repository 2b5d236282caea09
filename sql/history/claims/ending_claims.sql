-- A row per cover that an accepted claim ends, by its scheme's claim_ends, and the first such day.
-- A pending claim ends nothing. A person insured for less than the whole loan ends only their own covers.
-- A lapse that is only assumed, because the cover left its files, gives way to such a claim.
WITH ending AS (
    SELECT
        cover_id, person_id, scheme_id, policy_id, event_date, is_death,
        if(claim_ends = 'policy' AND insured_share < 1, 'insured', claim_ends) AS reach
    FROM claims_with_terms
    WHERE claim_ends <> 'nothing' AND NOT is_pending AND NOT is_nil AND event_date <= $valuation_date
)
SELECT
    p.cover_id,
    min(event_date) AS ended_on,
    arg_min(is_death AND p.person_id = e.person_id, (event_date, NOT is_death OR p.person_id <> e.person_id))
        AS has_died
FROM ending AS e
JOIN policies AS p USING (scheme_id, policy_id)
WHERE event_date BETWEEN p.start_date
        AND least(p.last_day - 1, coalesce(if(p.exit_reason = 'lapse', p.missing_at, NULL), p.exit_date))
    AND CASE reach WHEN 'cover' THEN p.cover_id = e.cover_id WHEN 'insured' THEN p.person_id = e.person_id ELSE true END
GROUP BY p.cover_id
