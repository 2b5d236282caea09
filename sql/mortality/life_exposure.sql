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
        least(greatest((birth_date + to_years(year - year(birth_date)))::DATE, opens), closes) AS birthday,
        least(greatest((start_date + to_years(year - year(start_date)))::DATE, opens), closes) AS anniversary
    FROM years
),
-- Looked up in a list: in a join, DuckDB would build its hash table of the years of life.
timed AS (
    SELECT
        year_boundaries.*,
        ticks[opens - eve] AS to_opening, ticks[birthday - eve] AS to_birthday,
        ticks[anniversary - eve] AS to_anniversary, ticks[closes - eve] AS to_closing
    FROM year_boundaries, (SELECT list(ticks ORDER BY day) AS ticks, min(day) - 1 AS eve FROM reported_time)
),
-- A birthday and a policy anniversary cut a year in three: before both, after one of them, and after both.
totals AS (
    SELECT
        kind, source, year, birth_year, issue_year, birthday < anniversary AS birthday_is_first,
        [
            bool_or(opens < least(birthday, anniversary)),
            bool_or(birthday <> anniversary),
            bool_or(greatest(birthday, anniversary) < closes)
        ] AS is_exposed,
        [
            count(if(died_on = closes - 1 AND died_on < least(birthday, anniversary), 1, NULL)),
            count(if(died_on = closes - 1 AND (died_on < birthday) <> (died_on < anniversary), 1, NULL)),
            count(if(died_on = closes - 1 AND died_on >= greatest(birthday, anniversary), 1, NULL))
        ] AS deaths,
        [
            sum(least(to_birthday, to_anniversary) - to_opening),
            sum(abs(to_birthday - to_anniversary)),
            sum(to_closing - greatest(to_birthday, to_anniversary))
        ] AS ticks
    FROM timed
    GROUP BY ALL
)
SELECT
    kind,
    source,
    year - birth_year - (piece = 1 OR piece = 2 AND NOT birthday_is_first)::INTEGER AS age,
    year,
    issue_year,
    year - issue_year - (piece = 1 OR piece = 2 AND birthday_is_first)::INTEGER AS policy_year,
    sum(deaths[piece])::BIGINT AS deaths,
    sum(ticks[piece])::DOUBLE / $ticks_a_year AS exposure_years
FROM totals, (VALUES (1), (2), (3)) AS thirds (piece)
WHERE is_exposed[piece]
GROUP BY ALL
ORDER BY ALL
