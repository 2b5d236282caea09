-- A row per column at fault, on the first $rows rows that are counted under one rule.
SELECT f.file, f.line, f.column_name, f.value, f.problem, f.remedy
FROM rule_failures f
LEFT JOIN rejected_rows r USING (extract, row_id)
WHERE f.extract = $extract AND f.rule = $rule AND coalesce(r.rule = f.rule, true)
QUALIFY dense_rank() OVER (ORDER BY f.file, f.line) <= $rows
ORDER BY ALL
