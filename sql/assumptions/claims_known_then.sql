-- A row per claim reported by $as_of, as it stood then, for the back-test: open if it had not
-- ended.
SELECT * REPLACE (
    CASE WHEN end_date <= $as_of THEN end_date END AS end_date,
    CASE WHEN end_date > $as_of AND status <> 'declined' THEN 'open' ELSE status::VARCHAR END AS status,
    is_nil AND coalesce(end_date <= $as_of, true) AS is_nil,
    CASE WHEN passed_on <= $as_of THEN passed_on END AS passed_on,
    least(known_on, $as_of) AS known_on
)
FROM claims
WHERE coalesce(reported_date, event_date) <= $as_of
ORDER BY claim_key
