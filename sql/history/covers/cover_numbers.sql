-- A row per cover, with its numbers. cover_id and person_id are this close's own, and cover_key lasts.
-- `term_number` counts the renewals before it.
-- Sorting these few columns and joining them back is much quicker than sorting whole rows.
WITH numbered AS MATERIALIZED (
    SELECT
        entry, cover_key, start_date, year(birth_date) AS birth_year,
        (row_number() OVER (
            -- The insured of an anonymised policy stay in the order that their identifiers gave them.
            ORDER BY scheme_id, policy_id, if(starts_with(insured_id, $anonymised), -entry, 0),
                insured_id, cover, start_date, premium, entry
        ) - 1)::INTEGER AS cover_id,
        hash(scheme_id, policy_id, insured_id, cover) AS same_cover,
        -- A person is an insured_id within a partner, or else a policy.
        if(insured_id IS NULL, scheme_id, partner) AS issuer,
        coalesce(insured_id, policy_id) AS person,
        insured_id IS NULL AS is_policy,
        hash(scheme_id, policy_id) AS same_policy
    FROM merged_covers
),
people AS (
    SELECT issuer, person, is_policy, min(cover_id) AS person_id, max(birth_year) - min(birth_year) > 1 AS is_rank
    FROM numbered GROUP BY ALL
),
-- Some partners give a rank on the policy as the insured_id: 1 for every first borrower.
ranks AS (
    SELECT cover_id, min(cover_id) OVER (PARTITION BY person_id, same_policy) AS person_id
    FROM numbered JOIN people USING (issuer, person, is_policy)
    WHERE is_rank AND NOT is_policy
),
renewals AS (
    SELECT cover_id, dense_rank() OVER (PARTITION BY same_cover ORDER BY start_date) - 1 AS term_number
    FROM numbered
    WHERE same_cover IN (SELECT same_cover FROM numbered GROUP BY ALL HAVING count(*) > 1)
)
SELECT
    entry, cover_id,
    coalesce(cover_key, (SELECT coalesce(max(cover_key), -1) FROM previous_policies) + 1 + cover_id) AS cover_key,
    coalesce(ranks.person_id, people.person_id) AS person_id,
    coalesce(term_number, 0)::INTEGER AS term_number
FROM numbered
JOIN people USING (issuer, person, is_policy)
LEFT JOIN ranks USING (cover_id)
LEFT JOIN renewals USING (cover_id)
