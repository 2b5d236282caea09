-- A row per scheme and cover with policies: its premium and claims in the last $months months, leaving
-- out the time for which its history is incomplete.
SELECT scheme_id, cover, s.country, sum(earned_premium) AS earned_premium, sum(claims_incurred) AS claims_incurred
FROM policy_actuals AS f
JOIN segments AS s USING (segment)
JOIN observed_periods USING (scheme_id, cover)
WHERE month > $valuation_date - to_months($months) AND coalesce(month >= claims_from, true)
GROUP BY ALL
