-- A row per row of a `given_` view that repeats an earlier one exactly.
-- Only rows that share a hash are sorted and compared.
CREATE OR REPLACE TEMP MACRO copies(source) AS TABLE
SELECT row_id
FROM query_table(source)
WHERE hash(content) IN (SELECT hash(content) FROM query_table(source) GROUP BY ALL HAVING count(*) > 1)
QUALIFY row_number() OVER (PARTITION BY content ORDER BY file, line) > 1
