-- A row per cover of this month's files that passed the checks, its earlier versions included.
FROM row_covers ANTI JOIN (SELECT row_id FROM rejected_rows WHERE extract = 'policies') USING (row_id)
