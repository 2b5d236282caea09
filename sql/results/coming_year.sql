-- A row per scheme: the twelve months after the close, run-off and new business together.
-- Proportional costs move with the premium when it is repriced; fixed ones do not.
SELECT
    p.country, p.partner, p.scheme_id,
    sum(COLUMNS($flows)),
    sum(p.commission + expense_rate * p.earned_premium) AS proportional_costs,
    sum(p.claims_incurred + p.expenses - expense_rate * p.earned_premium) AS fixed_costs,
    max(profit_share_rate) AS profit_share_rate
FROM performance AS p JOIN segments USING (segment)
WHERE date_diff('month', $valuation_date, month) BETWEEN 1 AND 12
GROUP BY ALL
ORDER BY p.scheme_id
