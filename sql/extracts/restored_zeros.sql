-- A row per file, scheme and identifier that lost its leading zeros, with the one zero-padded
-- identifier that it matches. `identifiers` holds one column of every extract; `scope` is the
-- scheme, where a row gives it. $owner is the extract that defines the identifiers.
WITH digits AS (
    SELECT DISTINCT extract, file, scope, id, ltrim(id, '0') AS number
    FROM identifiers
    WHERE regexp_full_match(id, '[0-9]+')
),

listed AS (FROM digits WHERE extract = $owner),

orphans AS (
    SELECT d.*
    FROM digits AS d
    ANTI JOIN listed AS l ON l.id = d.id AND coalesce(l.scope = d.scope, true)
    WHERE d.extract <> $owner
),

candidates AS (FROM listed UNION ALL FROM orphans),

unpadded AS (
    SELECT d.*
    FROM candidates AS d
    JOIN input_columns AS c USING (extract, file)
    WHERE c.column_name = $column AND c.may_have_lost_zeros
        AND d.id = d.number AND list_contains($extracts, d.extract)
),

spellings AS (
    SELECT b.extract, b.file, b.scope, b.id, p.id AS restored,
        p.extract = b.extract AND p.file = b.file AS is_same_file
    FROM unpadded AS b
    JOIN candidates AS p ON p.number = b.number AND coalesce(p.scope = b.scope, true)
    WHERE p.id <> p.number
)

SELECT extract, file, scope, id, min(restored) AS restored
FROM spellings
GROUP BY extract, file, scope, id
-- If one file of $owner has both 14 and 014, they are different identifiers.
HAVING count(DISTINCT restored) = 1 AND NOT bool_or(is_same_file AND extract = $owner)
