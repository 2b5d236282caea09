-- Stand-ins shaped like `policies`, for what has a cost and no policy row: one for each claim without
-- a policy, and one for each cover of a scheme known by its totals. Each leaves on the eve of its start,
-- so it has no premium and no exposure, and its nominal age is never used.
WITH unseen AS (
    SELECT cover_id, scheme_id, cover, event_date AS day FROM claims WHERE NOT has_policy
    UNION ALL
    SELECT
        (SELECT count(*) FROM policies) + (SELECT count(*) FROM claims) + row_number() OVER (ORDER BY scheme_id, cover),
        scheme_id, cover, min(month)
    FROM totals GROUP BY scheme_id, cover
)
SELECT
    cover_id::INTEGER AS cover_id, cover_id::INTEGER AS person_id, scheme_id, cover,
    (day - INTERVAL 45 YEAR)::DATE AS birth_date, 'U' AS sex, 'unknown' AS smoker,
    day AS start_date, day AS last_day, day - 1 AS exit_date, 'other' AS exit_reason,
    'single' AS premium_type, 0.0::DOUBLE AS premium, day AS premium_date, 1.0::DOUBLE AS insured_share
FROM unseen
