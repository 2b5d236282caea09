-- A row per labelled loan of the outside sample that passed the checks.
SELECT * EXCLUDE (row_id, file, line, unreadable, content)
FROM given_loans
WHERE row_id NOT IN (SELECT row_id FROM rejected_rows WHERE extract = 'loans')
ORDER BY ALL
