-- A row per extract and rule that rows break. Warnings count kept rows, and a rejected row counts once.
WITH counted AS (
    SELECT f.*
    FROM rule_failures f
    LEFT JOIN rejected_rows r USING (extract, row_id)
    WHERE f.rule = r.rule OR r.rule IS NULL
    QUALIFY row_number() OVER (PARTITION BY f.extract, f.row_id, f.rule ORDER BY f.column_name) = 1
)
SELECT
    extract,
    rule,
    count(*) AS row_count,
    sum(amount) AS amount,
    min({'file': file, 'line': line, 'column_name': column_name, 'value': value}) AS first
FROM counted
GROUP BY extract, rule
ORDER BY extract, min(position)
