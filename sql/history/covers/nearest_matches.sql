-- Deletes from `cover_matches`: a cover that matches several others keeps the nearest alone.
-- `repeated_entries` and `repeated_ids` are those covers, delivered and known.
WITH rivals AS MATERIALIZED (
    SELECT entry, previous_id, distance FROM cover_matches
    WHERE entry IN (FROM repeated_entries) OR previous_id IN (FROM repeated_ids)
),
nearest AS (
    FROM rivals QUALIFY row_number() OVER (PARTITION BY entry ORDER BY distance, previous_id) = 1
),
matched AS (
    FROM nearest QUALIFY row_number() OVER (PARTITION BY previous_id ORDER BY distance, entry) = 1
)
DELETE FROM cover_matches AS m
USING (FROM rivals EXCEPT FROM matched) AS beaten
WHERE m.entry = beaten.entry AND m.previous_id = beaten.previous_id
