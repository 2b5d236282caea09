-- One row on the dimension at $path: how many values it has, whether any looks like personal data,
-- and the files that give it.
WITH given AS NOT MATERIALIZED (
    SELECT dimensions ->> $path AS value, policy_id, insured_id, file FROM typed_policies WHERE value NOT NULL
),
by_file AS MATERIALIZED (
    SELECT value, file, bool_and(value = policy_id) AS is_policy, bool_and(value = insured_id) AS is_insured
    FROM given GROUP BY ALL
)
SELECT
    count(DISTINCT value),
    coalesce(bool_or(regexp_matches(
        value, '\S@\S+\.\w|^\+?(\d[ .-]?){9,}$|^[A-Z]{2}\d\d( ?\w){11,}$|^(\d{4}-\d\d-\d\d|\d\d?[/.-]\d\d?[/.-]\d{4})'
    )) OR bool_and(is_policy) OR bool_and(is_insured), false),
    list(DISTINCT file ORDER BY file)
FROM by_file
