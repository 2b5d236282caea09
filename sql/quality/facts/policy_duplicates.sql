-- A row per row of the policies extract that may share its scheme, policy, insured and cover with another.
-- Such rows do not conflict if they are versions of a cover, with one start and different valid_from,
-- or renewals, each starting when the one before has ended.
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
        coalesce(start_date, DATE '-infinity') AS start_date,
        coalesce(valid_from, DATE '-infinity') AS valid_from,
        if(start_date IS NULL, DATE 'infinity', least(sold_end, exit_date, DATE 'infinity')) AS last_covered,
        row_number() OVER (PARTITION BY content ORDER BY file, line) > 1 AS is_copy
    FROM dated_policies
    WHERE hash(scheme_id, policy_id, insured_id) IN (FROM candidates)
        AND policy_id IS NOT NULL
        AND NOT coalesce(list_has_any(unreadable, ['cover', 'insured_id']), false)
),
terms AS (
    SELECT
        scheme_id, policy_id, insured_id, cover, start_date,
        count(*) > count(DISTINCT valid_from) AS is_repeated,
        arg_max(last_covered, valid_from) AS last_covered
    FROM copies
    WHERE NOT is_copy
    GROUP BY ALL
),
clashes AS (
    SELECT
        *,
        is_repeated
            OR last_covered > lead(start_date) OVER in_time
            OR start_date < max(last_covered) OVER (in_time ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
            -- A row without a cover stands for them all, so it clashes with any other.
            OR (bool_or(cover IS NULL) OVER holder AND bool_or(cover IS NOT NULL) OVER holder)
            AS is_conflicting
    FROM terms
    WINDOW holder AS (PARTITION BY scheme_id, policy_id, insured_id),
        in_time AS (PARTITION BY scheme_id, policy_id, insured_id, cover ORDER BY start_date)
)
SELECT row_id, is_copy, coalesce(is_conflicting, false) AS is_conflicting
FROM copies AS c
JOIN clashes AS k ON k.policy_id = c.policy_id AND k.start_date = c.start_date
    AND k.scheme_id IS NOT DISTINCT FROM c.scheme_id AND k.insured_id IS NOT DISTINCT FROM c.insured_id
    AND k.cover IS NOT DISTINCT FROM c.cover
