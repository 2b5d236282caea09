-- A row per block (the column `basis`), month and segment.
SELECT
    basis::VARCHAR AS basis, make_date(f.month // 12, f.month % 12 + 1, 1) AS month,
    country, partner, product, scheme_id, cover, loan_type,
    f.* EXCLUDE (basis, month)
FROM charged_flows AS f JOIN segments USING (segment)
ORDER BY f.basis, segment, f.month
