-- A row per cover from $begin to $stop that had started by $as_of, as `Lives` holds it.
SELECT
    cell,
    (birth_date - DATE '1970-01-01')::INTEGER AS birth_date,
    (start_date - DATE '1970-01-01')::INTEGER AS start_date,
    (last_day - DATE '1970-01-01')::INTEGER AS last_day,
    coalesce(exit_date - DATE '1970-01-01', $never)::INTEGER AS exit_date,
    coalesce(exit_reason = 'lapse' OR ($other_exits_lapse AND exit_reason = 'other'), false) AS lapsed,
    policy_share
FROM covers AS c
WHERE rowid >= $begin AND rowid < $stop AND c.start_date <= $as_of
