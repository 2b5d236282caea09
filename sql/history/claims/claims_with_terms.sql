-- A row per claim that has a policy and is not declined, with its insured and its cover's terms.
SELECT
    c.*, policy_id, person_id, insured_share,
    deferred_days, deferred_type, relapse_days, claim_ends,
    list_contains(getvariable('lump_sum_covers'), c.cover) AS is_lump_sum,
    list_contains(getvariable('death_covers'), c.cover) AS is_death
FROM claims AS c
JOIN policies AS p USING (cover_id)
JOIN terms_by_start AS t ON t.scheme_id = p.scheme_id AND t.cover = p.cover
    AND p.start_date >= starts_from AND p.start_date < starts_until
WHERE status <> 'declined'
