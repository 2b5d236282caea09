-- A row per scheme in the schemes extract, accepted or not, or carried forward.
SELECT
    f.scheme_id,
    CASE WHEN count(DISTINCT f.partner) = 1 THEN min(f.partner) END AS partner,
    min(f.fx) AS fx,
    list(f.cover) AS covers,
    count(*) FILTER (r.rule <> 'duplicate_row') > 0 AS is_faulty
FROM (FROM scheme_facts UNION ALL BY NAME FROM carried_terms) f
LEFT JOIN rejected_rows r ON r.extract = 'schemes' AND r.row_id = f.row_id
GROUP BY f.scheme_id
