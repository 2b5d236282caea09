-- Updates `policies` with what the claims say of its exits. A death is dated by the person's death
-- claim or, if that is just after its own cover's exit, by that exit.
CREATE OR REPLACE TEMP TABLE deaths AS
SELECT person_id, min(least(event_date, exit_date)) AS death_date
FROM claims AS c JOIN policies USING (cover_id)
WHERE list_contains(getvariable('death_covers'), c.cover) AND status <> 'declined'
GROUP BY person_id;

-- A stated exit with no reason is a death if it is on or after the person's.
UPDATE policies AS p
SET exit_reason = 'death'
FROM deaths AS d
WHERE p.person_id = d.person_id AND p.exit_date = p.stated_exit_date AND p.stated_exit_reason IS NULL
    AND p.exit_date >= d.death_date;

-- A cover that left its files had died by then, or else expired, or else it lapsed: on the day assumed
-- or, if that is later, on the day of its latest claim.
UPDATE policies AS p
SET exit_date = if(e.day < p.last_day, e.day, NULL), exit_reason = if(e.day < p.last_day, e.reason, NULL)
FROM (
    SELECT
        cover_id,
        if(death_date BETWEEN start_date AND missing_at, 'death', 'lapse') AS reason,
        CASE
            WHEN reason = 'death' THEN death_date
            WHEN last_day <= missing_at THEN last_day
            ELSE least(missing_at, greatest(assumed_lapse_date, latest_claim, start_date - 1))
        END AS day
    FROM policies
    LEFT JOIN deaths USING (person_id)
    LEFT JOIN (
        SELECT cover_id, max(event_date) AS latest_claim FROM claims WHERE status <> 'declined' GROUP BY ALL
    ) USING (cover_id)
    WHERE missing_at NOT NULL AND exit_reason IS DISTINCT FROM 'partner_ended'
) AS e
WHERE e.cover_id = p.cover_id;

DROP TABLE deaths
