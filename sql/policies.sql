-- A row per cover that passed the checks, in the book's currency.
-- is_first_cover is true on one cover of each row of the extract.
WITH numbered AS (
    SELECT
        (row_number() OVER (
            ORDER BY scheme_id, policy_id, insured_id, cover, start_date, premium, row_id
        ) - 1)::INTEGER AS cover_id,
        *
    FROM row_covers
    ANTI JOIN (SELECT row_id FROM rejected_rows WHERE extract = 'policies') USING (row_id)
)
SELECT
    cover_id, scheme_id, policy_id, insured_id,
    min(cover_id) OVER (
        PARTITION BY insured_id IS NULL,
            CASE WHEN insured_id IS NULL THEN scheme_id ELSE owner END,
            coalesce(insured_id, policy_id)
    ) AS person_id,
    * EXCLUDE (cover_id, scheme_id, policy_id, insured_id, row_id, owner)
FROM numbered
