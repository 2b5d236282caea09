-- A row per insured person who has two birth dates or two death dates. `person` is as in policy_facts.
SELECT
    CASE WHEN insured_id IS NULL THEN hash(scheme_id, policy_id, 0) ELSE hash(partner, insured_id) END
        AS person,
    min(birth_date) < max(birth_date) AS has_two_births,
    min(death_date) < max(death_date) AS has_two_deaths
FROM (SELECT *, CASE WHEN exit_reason = 'death' THEN exit_date END AS death_date FROM typed_policies)
JOIN listed_schemes USING (scheme_id)
GROUP BY person
HAVING has_two_births OR has_two_deaths
