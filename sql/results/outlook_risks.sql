-- A row per segment: the claims that are still unknown in each span of the outlook, and the spread of
-- its benefits. A loan's balance is taken to fall in a straight line, which is near enough for that.
WITH future AS (
    SELECT
        segment, year(month) = year($valuation_date) AS is_this_year,
        sum(claims_incurred) AS cost, sum(claim_count) AS count
    FROM segment_performance
    WHERE date_diff('month', $valuation_date, month) BETWEEN 1 AND 12
    GROUP BY ALL
),
spans AS (
    SELECT segment, cost AS rest_cost, count AS rest_count FROM future WHERE is_this_year
    UNION ALL BY NAME
    SELECT segment, cost AS next_cost, count AS next_count FROM future WHERE NOT is_this_year
    UNION ALL BY NAME
    SELECT segment, ibnr AS past_cost, ibnr_count AS past_count FROM ibnr WHERE year(month) = year($valuation_date)
    UNION ALL BY NAME
    SELECT segment, ibnr AS past_cost FROM totals_flows WHERE year(month) = year($valuation_date)
    UNION ALL BY NAME
    SELECT segment, r.reserve AS open_reserves, r.reserve ** 2 AS open_squares
    FROM claims JOIN claim_reserves AS r USING (claim_key) JOIN covers USING (cover_id) JOIN cells USING (cell)
    WHERE status = 'open' AND r.reserve > 0 AND year(incurred_on) = year($valuation_date)
),
benefits AS (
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
totals AS (SELECT segment, coalesce(fsum(COLUMNS(* EXCLUDE segment)), 0) FROM spans GROUP BY segment)
SELECT
    country, partner, scheme_id, cover::VARCHAR AS cover, max_benefit_months, totals.*,
    coalesce(benefit_moment, 1) AS benefit_moment
FROM segments JOIN totals USING (segment) LEFT JOIN spreads USING (segment)
ORDER BY segment
