-- A row per scheme whose terms or exchange rates have changed the months already closed.
SELECT
    step::VARCHAR AS step, scheme_id::VARCHAR AS scheme_id,
    sum(earned_premium) AS earned_premium, sum(result) AS result, sum(net_result) AS net_result
FROM past_steps
WHERE month <= 12 * left($previous_month::VARCHAR, 4)::INTEGER + right($previous_month::VARCHAR, 2)::INTEGER - 1
    AND (
        step::VARCHAR = 'scheme_terms'
        OR step::VARCHAR = 'exchange_rates'
            AND scheme_id::VARCHAR IN (SELECT scheme_id FROM schemes WHERE currency <> $currency)
    )
    AND list_max(list_transform([*COLUMNS($flows)], lambda amount: abs(amount))) >= 0.005
GROUP BY ALL
ORDER BY ALL
