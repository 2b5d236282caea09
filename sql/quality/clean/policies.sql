-- A row per cover that passed the checks, in the book's currency, in no particular order.
-- is_first_cover is true on one cover of each row of the extract.
SELECT cover_id, person_id, c.* EXCLUDE (row_id, issuer)
FROM row_covers c
JOIN cover_numbers n
    ON n.row_id = c.row_id AND n.cover_rank = list_position(getvariable('covers'), c.cover)
