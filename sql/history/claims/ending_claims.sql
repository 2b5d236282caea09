-- A row per cover that an accepted claim ends, by its scheme's claim_ends, and the first such day.
-- A pending claim ends nothing. A person insured for less than the whole loan ends only their own covers.
WITH ending AS (
    SELECT
        p.cover_id, p.person_id, p.scheme_id, p.policy_id, event_date,
        if(claim_ends = 'policy' AND insured_share < 1, 'insured', claim_ends) AS reach,
        list_contains(getvariable('death_covers'), p.cover) AS is_death
    FROM claims AS c
    JOIN policies AS p USING (cover_id)
    JOIN terms_by_start AS t ON t.scheme_id = p.scheme_id AND t.cover = p.cover
        AND p.start_date >= starts_from AND p.start_date < starts_until
    WHERE claim_ends <> 'nothing' AND status <> 'declined' AND NOT is_pending AND NOT is_nil
        AND event_date <= $valuation_date
)
SELECT
    p.cover_id,
    min(event_date) AS ended_on,
    arg_min(is_death AND p.person_id = e.person_id, (event_date, NOT is_death OR p.person_id <> e.person_id))
        AS has_died
FROM ending AS e
JOIN policies AS p USING (scheme_id, policy_id)
WHERE event_date BETWEEN p.start_date AND coalesce(p.exit_date, p.last_day - 1)
    AND CASE reach WHEN 'cover' THEN p.cover_id = e.cover_id WHEN 'insured' THEN p.person_id = e.person_id ELSE true END
GROUP BY p.cover_id
