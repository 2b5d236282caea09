-- Updates `policies`: an exit with no reason becomes a death if it is on or after the person's
-- death, as a death claim gives it. If the claim's event is just after its own cover's exit, that
-- exit is taken as the date of death.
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
