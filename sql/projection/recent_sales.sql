-- A row per partner: policies sold in the last twelve months that its files cover, and in the twelve
-- before. `policies_modelled` are those of the twelve months to the close, which new business repeats:
-- a late partner has fewer. Renewals are not sales.
WITH partners AS (
    SELECT
        partner, max(policies_known_to) FILTER (policies <> 'totals') AS known_to,
        coalesce(date_diff('month', max(observed_from), known_to) >= 23, true) AS complete,
        max(ended_on) NOT NULL AS has_ended
    FROM deliveries
    GROUP BY partner
),
sales AS (
    SELECT partner, date_trunc('month', start_date) AS month, sum(policy_share) AS policies
    FROM covers JOIN cells USING (cell)
    WHERE is_sale
    GROUP BY ALL
)
SELECT
    partner,
    round(coalesce(sum(policies) FILTER (months_ago BETWEEN 0 AND 11), 0))::BIGINT
        AS policies_last_year,
    round(coalesce(sum(policies) FILTER (months_ago BETWEEN 12 AND 23), 0))::BIGINT
        AS policies_year_before,
    round(coalesce(sum(policies) FILTER (date_diff('month', month, $valuation_date) BETWEEN 0 AND 11), 0))
        AS policies_modelled,
    complete AND coalesce(max(months_ago) >= 23, false) AS two_full_years,
    has_ended
FROM (SELECT *, date_diff('month', month, known_to) AS months_ago FROM partners LEFT JOIN sales USING (partner))
GROUP BY partner, complete, has_ended
ORDER BY partner
