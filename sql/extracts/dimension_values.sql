-- One row on the dimension $name: how many values it has, for how many people, whether any looks like
-- personal data, and the files that give it.
WITH given AS (
    SELECT dimensions[$name] AS value, policy_id, insured_id, file FROM typed_policies WHERE value NOT NULL
),
personal_values AS (
    FROM (SELECT DISTINCT value FROM given)
    WHERE regexp_matches(value, '\S@\S+\.\w|^\+?(\d[ .-]?){9,}$|^[A-Z]{2}\d\d( ?\w){11,}$|^(\d{4}-\d\d-\d\d|\d\d?[/.-]\d\d?[/.-]\d{4})')
)
SELECT
    count(DISTINCT value),
    count(DISTINCT coalesce(insured_id, policy_id)),
    EXISTS (FROM personal_values) OR coalesce(bool_and(value = policy_id) OR bool_and(value = insured_id), false),
    list(DISTINCT file ORDER BY file)
FROM given
