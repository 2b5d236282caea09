-- A row per scheme: the coming twelve months beside the last twelve and its whole run-off, its lapses,
-- the scenario that hurts it most, and the reconciliation breaks that concern it.
WITH listed AS (
    SELECT scheme_id, min(country) AS country, min(partner) AS partner, min(product) AS product
    FROM schemes GROUP BY ALL
),
past AS (
    SELECT
        scheme_id::VARCHAR AS scheme_id,
        earned_premium AS past_earned_premium,
        claim_count AS past_claim_count,
        if(earned_premium > 0, combined_ratio, NULL) AS past_combined_ratio
    FROM past_ratios
),
coming AS (
    SELECT scheme_id::VARCHAR AS scheme_id, earned_premium, result, loss_ratio, combined_ratio
    FROM coming_ratios
),
lapses AS (
    SELECT category AS scheme_id, actual_to_expected AS lapse_ratio,
        actual_count AS lapse_count, expected_count AS expected_lapses,
        lower_95 > 1 OR upper_95 < 1 AS lapses_differ
    FROM experience WHERE risk = 'lapse' AND dimension = 'scheme'
),
lapse_years AS (
    SELECT scheme_id, min(year) AS first_lapse_year, max(year) AS last_lapse_year
    FROM study_by_duration JOIN cells USING (cell) WHERE policy_years > 0 GROUP BY ALL
),
ranges AS (
    SELECT scheme_id::VARCHAR AS scheme_id, combined_ratio_p05, combined_ratio_p95, probability_unacceptable
    FROM outlook WHERE level = 'scheme' AND period = 'next_12_months'
),
stressed AS (
    SELECT scheme_id::VARCHAR AS scheme_id, scenario::VARCHAR AS scenario, combined_ratio AS ratio
    FROM scenario_ratios
    WHERE earned_premium > $min_premium
),
worst AS (
    SELECT
        scheme_id,
        max(ratio) FILTER (scenario = 'central') AS central_ratio,
        first(scenario ORDER BY ratio DESC, scenario) AS worst_scenario,
        max(ratio) AS worst_ratio
    FROM stressed GROUP BY ALL
),
breaks AS (
    SELECT s.scheme_id, count(*) AS ledger_breaks,
        first({'account': account, 'period': period, 'gap_ratio': gap_ratio,
            'level': CASE WHEN r.scheme_id NOT NULL THEN 'scheme'
                WHEN r.partner NOT NULL THEN 'partner' ELSE 'country' END}
            ORDER BY abs(gap_in_book_currency) DESC, period, account) AS largest_break
    FROM listed AS s
    JOIN reconciliation AS r ON coalesce(r.scheme_id = s.scheme_id, true)
        AND coalesce(r.partner = s.partner, true) AND coalesce(r.country = s.country, true)
    WHERE status = 'break' AND coalesce(r.scheme_id, r.partner, r.country) IS NOT NULL
    GROUP BY ALL
)
SELECT
    listed.*, d.is_estimated, d.policies = 'totals' AS is_from_totals,
    least(d.policies_known_to, d.claims_known_to) AS known_to,
    coalesce(c.earned_premium, 0) AS earned_premium,
    c.result, c.loss_ratio, c.combined_ratio, r.premium_change, r.outcome,
    combined_ratio_p05, combined_ratio_p95, probability_unacceptable,
    lifetime_result, lifetime_combined_ratio, break_even_change,
    scheme_id IN (SELECT scheme_id FROM performance WHERE basis = 'new_business' AND written_premium > 0) AS is_on_sale,
    (SELECT min(claims_to) FROM observed_periods AS o WHERE o.scheme_id = listed.scheme_id AND months_thin > 0) AS gap_after,
    (SELECT coalesce(sum(adjustment), 0) FROM adjustments AS a WHERE a.scheme_id = listed.scheme_id) AS adjustment,
    lapse_count, expected_lapses, first_lapse_year, last_lapse_year,
    coalesce(past_earned_premium, 0) AS past_earned_premium,
    coalesce(past_claim_count, 0) AS past_claim_count,
    past_combined_ratio, lapse_ratio, coalesce(lapses_differ, false) AS lapses_differ,
    central_ratio, worst_scenario, worst_ratio,
    coalesce(ledger_breaks, 0) AS ledger_breaks, largest_break
FROM listed
JOIN deliveries AS d USING (scheme_id)
LEFT JOIN coming AS c USING (scheme_id)
LEFT JOIN repricing AS r USING (scheme_id)
LEFT JOIN adequacy USING (scheme_id)
LEFT JOIN ranges USING (scheme_id)
LEFT JOIN lapse_years USING (scheme_id)
LEFT JOIN past USING (scheme_id)
LEFT JOIN lapses USING (scheme_id)
LEFT JOIN worst USING (scheme_id)
LEFT JOIN breaks USING (scheme_id)
ORDER BY scheme_id
