-- A row per segment that has `unknown_claims`: its open reserves, and the spread of its benefits.
-- A loan's balance is taken to fall in a straight line, which is near enough for that.
WITH benefits AS (
    SELECT segment, coalesce(benefit_amount, insured_share * loan_amount / loan_term_months * if(
        list_contains($monthly::VARCHAR[], cover::VARCHAR), 1,
        least(loan_term_months, greatest(1, loan_term_months - loan_age_months - date_diff('month', start_date, $valuation_date)))
    )) AS benefit
    FROM covers JOIN cells USING (cell)
    WHERE least(exit_date, last_day) > $valuation_date - 92
),
spreads AS (
    SELECT segment, round(favg(benefit ** 2) / nullif(favg(benefit) ** 2, 0), 6) AS benefit_moment FROM benefits GROUP BY ALL
),
totals AS (SELECT segment, fsum(COLUMNS(['open_reserves', 'open_squares'])) FROM unknown_claims GROUP BY segment)
SELECT
    country, partner, scheme_id, cover::VARCHAR AS cover, max_benefit_months, totals.*,
    coalesce(benefit_moment, 1) AS benefit_moment
FROM segments JOIN totals USING (segment) LEFT JOIN spreads USING (segment)
ORDER BY segment
