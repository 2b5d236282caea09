-- A row per partner: policies started in the twelve months to the close, and in the twelve before.
WITH sales AS (
    SELECT partner, date_diff('month', start_date, $valuation_date) AS months_ago,
        sum(policy_share) AS policies
    FROM covers JOIN cells USING (cell)
    GROUP BY ALL
),
partners AS (
    SELECT partner,
        coalesce(date_diff('month', max(from_date), $valuation_date) >= 23, true) AS complete
    FROM schemes LEFT JOIN (SELECT scheme_id, from_date FROM observed_from) USING (scheme_id)
    GROUP BY ALL
)
SELECT
    partner,
    round(coalesce(sum(policies) FILTER (months_ago BETWEEN 0 AND 11), 0))::BIGINT
        AS policies_last_year,
    round(coalesce(sum(policies) FILTER (months_ago BETWEEN 12 AND 23), 0))::BIGINT
        AS policies_year_before,
    complete AND coalesce(max(months_ago) >= 23, false) AS two_full_years
FROM partners LEFT JOIN sales USING (partner)
GROUP BY partner, complete
ORDER BY partner
