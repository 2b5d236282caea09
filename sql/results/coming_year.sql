-- A row per scheme: the twelve months after the close, run-off and new business together.
SELECT
    p.country, p.partner, p.scheme_id,
    sum(earned_premium) AS earned_premium,
    sum(claims_incurred) AS claims_incurred,
    sum(commission + expense_rate * earned_premium) AS proportional_costs,
    sum(claims_incurred + expenses - expense_rate * earned_premium) AS fixed_costs,
    max(profit_share_rate) AS profit_share_rate
FROM performance AS p JOIN segments USING (segment)
WHERE date_diff('month', $valuation_date, month) BETWEEN 1 AND 12
GROUP BY ALL
ORDER BY p.scheme_id
