-- A row per scheme, span of start dates and cover, and one (cover '*') for a policy row that stands
-- for all the covers then on sale.
WITH named AS (
    SELECT *, cover AS named FROM terms_by_start
    UNION ALL
    SELECT *, '*' FROM terms_by_start
    WHERE on_sale AND scheme_id IN (SELECT scheme_id FROM listed_schemes WHERE NOT is_faulty)
)
SELECT
    scheme_id, named AS cover, starts_from, starts_until,
    -- The tolerance accepts three shares of 0.333.
    count(*) = 1 OR (count(premium_share) = count(*) AND abs(sum(premium_share) - 1) < 0.0011)
        AS premium_can_be_shared,
    bool_or(is_lump_sum) AS pays_lump_sum,
    bool_or(NOT is_lump_sum) AS pays_monthly,
    bool_or(premium_basis = 'outstanding_balance') AS on_balance,
    bool_and(states_max_age) AS states_max_age,
    min(max_age) AS lowest_max_age,
    max(max_age) AS highest_max_age
FROM (SELECT *, list_contains(getvariable('lump_sum_covers'), cover) AS is_lump_sum FROM named)
GROUP BY scheme_id, named, starts_from, starts_until
