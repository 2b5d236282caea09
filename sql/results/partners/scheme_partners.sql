-- A row per scheme, past or present, with its partner's latest name, as `booked` has it.
SELECT scheme_id, arg_max(partner, month) AS partner
FROM (
    SELECT scheme_id, partner, DATE '9999-01-01' AS month FROM schemes
    UNION ALL
    SELECT scheme_id, partner, month FROM booked
)
GROUP BY scheme_id
