-- A row per scheme: its reserves as the close of $close_month published them.
SELECT scheme_id, coalesce(unearned_premium, 0) AS unearned_premium, case_reserves, ibnr
FROM (
    SELECT scheme_id, sum(given_reserve + estimated_reserve) AS case_reserves, sum(ibnr) AS ibnr
    FROM reserves WHERE close_month = $close_month GROUP BY scheme_id
)
LEFT JOIN (
    SELECT scheme_id, sum(unearned_premium) AS unearned_premium
    FROM performance
    WHERE close_month = $close_month AND basis = 'actual' AND strftime(month, '%Y-%m') = $close_month
    GROUP BY scheme_id
) USING (scheme_id)
