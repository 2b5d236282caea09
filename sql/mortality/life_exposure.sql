-- A row per kind of life (a sex, loan type and current table), source of its loan type, age,
-- calendar year, issue year and policy year: deaths and central exposure.
-- A person counts once on any day, under the oldest death cover then at risk, and dies once.
-- Recent days count for the share of their deaths that should have been reported by now.
WITH deaths AS (
    SELECT person_id, min(event_date) AS died_on
    FROM claims JOIN covers USING (cover_id)
    WHERE claims.cover = 'death' AND status <> 'declined'
    GROUP BY person_id
),
windows AS (
    SELECT
        c.cover_id, c.person_id, k.kind, coalesce(t.source, 'none') AS source,
        c.birth_date, c.start_date, died_on,
        greatest(c.start_date + e.exclusion_days::INTEGER, o.claims_from) AS first_day,
        least(c.last_day, c.exit_date, died_on, o.claims_to) AS last_day
    FROM covers AS c
    JOIN life_kinds AS k USING (cell)
    JOIN cells AS e USING (cell)
    JOIN policies AS p USING (cover_id)
    LEFT JOIN loan_types AS t ON t.scheme_id = p.scheme_id AND t.policy_id = p.policy_id
    JOIN observed_periods AS o ON o.scheme_id = e.scheme_id AND o.cover = 'death'
    LEFT JOIN deaths AS d ON d.person_id = c.person_id
),
spells AS (
    SELECT * REPLACE (
        greatest(first_day, 1 + max(last_day) OVER (
            PARTITION BY person_id ORDER BY first_day, cover_id
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        )) AS first_day
    )
    FROM windows
    WHERE first_day <= last_day
),
years AS (
    SELECT *, unnest(generate_series(year(first_day), year(last_day))) AS year
    FROM spells
    WHERE first_day <= last_day
),
year_boundaries AS (
    SELECT
        kind, source, died_on, year, year(birth_date) AS birth_year, year(start_date) AS issue_year,
        greatest(first_day, make_date(year, 1, 1)) AS opens,
        least(last_day + 1, make_date(year + 1, 1, 1)) AS closes,
        (birth_date + to_years(year - year(birth_date)))::DATE AS birthday,
        (start_date + to_years(year - year(start_date)))::DATE AS anniversary
    FROM years
),
-- A birthday and a policy anniversary cut each year in three.
pieces AS (
    SELECT
        *,
        greatest(opens, CASE piece
            WHEN 2 THEN least(birthday, anniversary) WHEN 3 THEN greatest(birthday, anniversary)
        END) AS begins,
        least(closes, CASE piece
            WHEN 1 THEN least(birthday, anniversary) WHEN 2 THEN greatest(birthday, anniversary)
        END) AS ends
    FROM year_boundaries, (VALUES (1), (2), (3)) AS thirds (piece)
)
SELECT
    kind,
    source,
    year - birth_year - (begins < birthday)::INTEGER AS age,
    year,
    issue_year,
    year - issue_year - (begins < anniversary)::INTEGER AS policy_year,
    count(*) FILTER (died_on = ends - 1) AS deaths,
    sum(b.ticks - a.ticks)::DOUBLE / $ticks_a_year AS exposure_years
FROM pieces
JOIN reported_time AS a ON a.day = begins
JOIN reported_time AS b ON b.day = ends
WHERE begins < ends
GROUP BY ALL
ORDER BY ALL
