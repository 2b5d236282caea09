-- A row per step, scheme, cover and loan type. The opening and closing rows are always there;
-- a step has a row only where it moves something by more than the arithmetic's rounding.
SELECT
    $previous_month::VARCHAR AS previous_month, $year::BIGINT AS year,
    step::VARCHAR AS step, step_order,
    COLUMNS(['country', 'partner', 'product', 'scheme_id', 'cover', 'loan_type'])::VARCHAR,
    COLUMNS($flows), result, net_result
FROM bridge_steps
WHERE step::VARCHAR IN ('opening', 'closing')
    OR list_max(list_transform([*COLUMNS($flows)], lambda amount: abs(amount))) > 1e-8
ORDER BY step_order, scheme_id, cover, loan_type
