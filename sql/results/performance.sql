-- A row per block (the column `basis`), month, scheme, cover and loan type: generations added up.
SELECT
    basis, month, country, partner, product, scheme_id, cover, loan_type,
    sum(COLUMNS(* EXCLUDE (basis, month, country, partner, product, scheme_id, cover, loan_type, segment)))
FROM segment_performance
GROUP BY basis, month, country, partner, product, scheme_id, cover, loan_type
ORDER BY list_position(['actual', 'run_off', 'new_business'], basis), scheme_id, cover, loan_type, month
