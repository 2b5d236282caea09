-- A row per row of the policies extract that may share its scheme, policy, insured and cover with another.
WITH candidates AS (
    -- A cheap first pass over all rows. A hash collision only adds a candidate.
    SELECT hash(scheme_id, policy_id, insured_id) AS holder
    FROM typed_policies
    GROUP BY holder
    HAVING count(*) > greatest(1, bit_count(bit_or(
        1 << list_position(getvariable('covers'), cover)
    )))
),
copies AS (
    SELECT
        row_id, scheme_id, policy_id, insured_id, cover,
        row_number() OVER (PARTITION BY content ORDER BY file, line) > 1 AS is_copy
    FROM given_policies
    WHERE hash(scheme_id, policy_id, insured_id) IN (FROM candidates)
        AND policy_id IS NOT NULL
        AND NOT coalesce(list_has_any(unreadable, ['cover', 'insured_id']), false)
)
SELECT
    row_id,
    is_copy,
    count(*) FILTER (NOT is_copy) OVER (PARTITION BY scheme_id, policy_id, insured_id, cover) > 1
        -- A row without a cover stands for them all, so it clashes with any other.
        OR (bool_or(cover IS NULL) OVER holder AND bool_or(cover IS NOT NULL) OVER holder)
        AS is_conflicting
FROM copies
WINDOW holder AS (PARTITION BY scheme_id, policy_id, insured_id)
