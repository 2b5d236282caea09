-- A row per scheme and cover: the time that its partner's deliveries span. Where the policies that
-- had ended are only judged to be missing, a cover whose claims all but a twentieth find their policy
-- has lost none of its claims, so that its claims and exposure still agree.
WITH covers_sold AS (
    SELECT partner, scheme_id, cover, max(exclusion_days) AS exclusion_days FROM segments GROUP BY ALL
),
matched AS (
    SELECT partner, cover, count(*) >= 10 AND avg(has_policy::INTEGER) >= 0.95 AS claims_are_matched
    FROM claims JOIN deliveries USING (scheme_id)
    WHERE is_counted AND event_date < observed_from AND NOT list_contains($declared::VARCHAR[], partner)
    GROUP BY ALL
)
SELECT
    country, s.*, if(claims_are_matched, NULL, observed_from) AS claims_from, observed_from AS exits_from,
    least(policies_known_to, claims_known_to) AS known_to,
    if(claims_are_late, date_diff('month', claims_known_to, $valuation_date), 0) AS months_late
FROM covers_sold AS s
JOIN deliveries USING (partner, scheme_id)
LEFT JOIN matched USING (partner, cover)
ORDER BY scheme_id, cover
