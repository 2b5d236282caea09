-- A row per scheme: the twelve months after the close, run-off and new business together.
-- Proportional costs move with the premium when it is repriced; fixed ones do not.
-- Where its generations have different rates of profit share, they are weighted by premium.
SELECT
    p.country, p.partner, p.scheme_id,
    sum(COLUMNS($flows)),
    sum(p.commission + expense_rate * p.earned_premium) AS proportional_costs,
    sum(p.claims_incurred + p.expenses - expense_rate * p.earned_premium) AS fixed_costs,
    if(min(r.profit_share_rate) = max(r.profit_share_rate) OR sum(p.earned_premium) <= 0,
        max(r.profit_share_rate), sum(r.profit_share_rate * p.earned_premium) / sum(p.earned_premium))
        AS profit_share_rate
FROM segment_performance AS p JOIN coming_rates AS r USING (segment, month)
GROUP BY p.country, p.partner, p.scheme_id
ORDER BY p.scheme_id
