-- A row per scheme in the schemes extract, accepted or not.
SELECT
    f.scheme_id,
    CASE WHEN count(DISTINCT f.partner) = 1 THEN min(f.partner) END AS partner,
    min(f.fx) AS fx,
    list(f.cover) AS covers,
    count(*) FILTER (r.rule <> 'duplicate_row') > 0 AS is_faulty
FROM scheme_facts f
LEFT JOIN rejected_rows r ON r.extract = 'schemes' AND r.row_id = f.row_id
GROUP BY f.scheme_id
