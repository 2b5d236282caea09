-- A row per block (the column `basis`), month, scheme, cover and loan type: generations added up.
SELECT
    basis, month, country, partner, product, scheme_id, cover, loan_type, is_estimated,
    sum(COLUMNS(* EXCLUDE (
        basis, month, country, partner, product, scheme_id, cover, loan_type, is_estimated, segment
    )))
FROM segment_performance JOIN (SELECT scheme_id, is_estimated FROM deliveries) USING (scheme_id)
GROUP BY basis, month, country, partner, product, scheme_id, cover, loan_type, is_estimated
ORDER BY list_position(['actual', 'run_off', 'new_business'], basis), scheme_id, cover, loan_type, month
