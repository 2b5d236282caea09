-- Changes `policies`: an exit with no reason is a death if a death claim says that the person had died.
-- A claim just after its own cover's exit tells of that exit too.
UPDATE policies p
SET exit_reason = 'death'
FROM (
    SELECT person_id, min(least(event_date, exit_date)) AS death_date
    FROM claims c
    JOIN policies USING (cover_id)
    WHERE c.cover IN ('death', 'accidental_death') AND status <> 'declined'
    GROUP BY person_id
) d
WHERE p.person_id = d.person_id AND p.exit_reason_is_blank AND p.exit_date >= d.death_date
