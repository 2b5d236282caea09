-- A row per step of the bridge, earlier year, scheme, cover and loan type: what this close changes
-- in the actuals before the fiscal year. A step has a row only where it moves more than rounding.
WITH changes AS (
    SELECT
        step::VARCHAR AS step, step_order, (month // 12)::INTEGER AS origin_year,
        COLUMNS(['country', 'partner', 'product', 'scheme_id', 'cover', 'loan_type'])::VARCHAR,
        sum(COLUMNS($flows)), sum(result) AS result, sum(net_result) AS net_result
    FROM past_steps
    WHERE month < $year_opens
    GROUP BY ALL
)
SELECT $previous_month::VARCHAR AS previous_month, *
FROM changes
WHERE list_max(list_transform([*COLUMNS($flows)], lambda amount: abs(amount))) > 1e-6
ORDER BY step_order, origin_year, scheme_id, cover, loan_type
