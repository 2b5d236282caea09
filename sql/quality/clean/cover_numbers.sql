-- A row per cover that passed the checks, with its cover_id and person_id.
-- Sorting these few columns and joining them back is much quicker than sorting whole rows.
WITH numbered AS MATERIALIZED (
    SELECT
        row_id,
        list_position(getvariable('covers'), cover)::TINYINT AS cover_rank,
        (row_number() OVER (
            ORDER BY scheme_id, policy_id, insured_id, cover, start_date, premium, row_id
        ) - 1)::INTEGER AS cover_id,
        issuer,
        coalesce(insured_id, policy_id) AS person,
        insured_id IS NULL AS is_policy
    FROM row_covers
    ANTI JOIN (SELECT row_id FROM rejected_rows WHERE extract = 'policies') USING (row_id)
)
SELECT row_id, cover_rank, cover_id, person_id
FROM numbered
JOIN (
    SELECT issuer, person, is_policy, min(cover_id) AS person_id FROM numbered GROUP BY ALL
) USING (issuer, person, is_policy)
