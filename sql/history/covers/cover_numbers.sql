-- A row per cover, with its numbers. cover_id and person_id are this close's own, and cover_key lasts.
-- `term_number` counts the renewals before it.
WITH people AS (
    SELECT issuer, person, is_policy, min(cover_id) AS person_id, max(birth_year) - min(birth_year) > 1 AS is_rank
    FROM sorted_covers GROUP BY ALL
),
-- Some partners give a rank on the policy as the insured_id: 1 for every first borrower.
ranks AS (
    SELECT cover_id, min(cover_id) OVER (PARTITION BY person_id, same_policy) AS person_id
    FROM sorted_covers JOIN people USING (issuer, person, is_policy)
    WHERE is_rank AND NOT is_policy
),
renewals AS (
    SELECT cover_id, dense_rank() OVER (PARTITION BY same_cover ORDER BY start_date) - 1 AS term_number
    FROM sorted_covers
    WHERE same_cover IN (FROM renewed_covers)
)
SELECT
    entry, cover_id,
    coalesce(cover_key, (SELECT coalesce(max(cover_key), -1) FROM previous_policies) + 1 + cover_id) AS cover_key,
    coalesce(ranks.person_id, people.person_id) AS person_id,
    coalesce(term_number, 0)::INTEGER AS term_number
FROM sorted_covers
JOIN people USING (issuer, person, is_policy)
LEFT JOIN ranks USING (cover_id)
LEFT JOIN renewals USING (cover_id)
