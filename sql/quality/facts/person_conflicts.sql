-- A row per insured person who has two birth dates or two death dates, or is several people.
-- `person` is as in policy_facts.
WITH lives AS (
    SELECT
        *,
        CASE WHEN exit_reason = 'death' THEN exit_date END AS death_date,
        -- When derived from an entry age, the year of birth may be one too late.
        coalesce(year(birth_date), year(start_date) - entry_age) AS birth_year
    FROM typed_policies
)
SELECT
    CASE WHEN insured_id IS NULL THEN hash(scheme_id, policy_id, 0) ELSE hash(partner, insured_id) END
        AS person,
    min(birth_date) < max(birth_date) AS has_two_births,
    min(death_date) < max(death_date) AS has_two_deaths,
    count(insured_id) > 0 AND max(birth_year) - min(birth_year) > 1 AS is_several_people
FROM lives
JOIN listed_schemes USING (scheme_id)
GROUP BY person
HAVING has_two_births OR has_two_deaths OR is_several_people
