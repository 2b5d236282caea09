-- A row per accepted claim that has a policy: how many months before the close it happened, was
-- reported and closed. A closed claim without an end date is taken to have closed when reported.
SELECT
    scheme_id, cover, reported_date IS NOT NULL AS is_dated,
    date_diff('month', event_date, $valuation_date) AS event_ago,
    date_diff('month', least(greatest(event_date, reported_date), $valuation_date), $valuation_date)
        AS report_ago,
    if(status = 'open', NULL, date_diff(
        'month', least(greatest(event_date, coalesce(end_date, reported_date)), $valuation_date), $valuation_date
    )) AS ending_ago
FROM claims
WHERE is_counted AND has_policy AND event_date <= $valuation_date
ORDER BY claim_key
