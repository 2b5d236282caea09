-- The type `label`: every code, scheme, partner, file and set of dimensions that a cover can have, in
-- the order of their text. Covers are merged in it, as it takes an eighth of the memory that text does.
CREATE OR REPLACE TEMP TYPE label AS ENUM (
    SELECT label FROM (
        SELECT unnest(getvariable('codes')) AS label
        UNION SELECT unnest([scheme_id, partner]) FROM listed_schemes
        UNION SELECT unnest([scheme_id, partner]) FROM schemes
        UNION SELECT file FROM input_columns
        UNION SELECT DISTINCT dimensions FROM typed_policies
    )
    WHERE label NOT NULL
    ORDER BY label
)
