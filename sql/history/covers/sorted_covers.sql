-- A row per cover, with its cover_id and what its other numbers follow from.
-- Sorting these few columns and joining them back is much quicker than sorting whole rows.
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
