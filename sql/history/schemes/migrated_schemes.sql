-- A row per scheme that has no policy row any more, and whose policies have come back under one
-- other code. Over half must have, unless the partner is the same and the old code is not listed.
-- The partner may have a new name too, if the old code is not listed.
WITH gone AS (
    FROM previous_policies ANTI JOIN (SELECT DISTINCT scheme_id FROM typed_policies) USING (scheme_id)
),
found AS (
    SELECT g.scheme_id AS old_id, t.scheme_id AS new_id, count(DISTINCT g.policy_id) AS policies
    FROM gone AS g
    JOIN typed_policies AS t ON t.policy_id = g.policy_id AND t.start_date = g.start_date
        AND coalesce(t.birth_date = g.birth_date, true) AND coalesce(t.cover = g.cover, true)
    ANTI JOIN previous_policies AS p ON p.scheme_id = t.scheme_id AND p.policy_id = t.policy_id
    GROUP BY ALL
),
judged AS (
    SELECT
        old_id, new_id,
        EXISTS (FROM typed_schemes WHERE scheme_id = old_id) AS is_listed,
        EXISTS (
            FROM typed_schemes AS t JOIN previous_schemes AS p USING (partner)
            WHERE t.scheme_id = new_id AND p.scheme_id = old_id
        ) AS same_partner,
        NOT EXISTS (FROM typed_schemes JOIN previous_schemes USING (partner) WHERE typed_schemes.scheme_id = new_id)
            AS new_partner,
        2 * policies > (
            SELECT count(DISTINCT policy_id) FROM gone
            WHERE scheme_id = old_id AND coalesce(exit_date, last_day) > $valuation_date
        ) AS most_came_back
    FROM found
    WHERE new_id IN (SELECT scheme_id FROM typed_schemes)
)
SELECT old_id, min(new_id) AS new_id
FROM judged
WHERE (same_partner AND (most_came_back OR NOT is_listed)) OR (new_partner AND most_came_back AND NOT is_listed)
GROUP BY old_id
HAVING count(*) = 1
UNION ALL
-- A scheme known by its totals has migrated if it is no longer listed or reported, and its partner
-- reports one new scheme, which agrees with it on the premium of every month that both give.
SELECT was.scheme_id, min(now.scheme_id)
FROM (SELECT DISTINCT scheme_id, partner FROM previous_schemes SEMI JOIN previous_totals USING (scheme_id)) AS was
JOIN (SELECT DISTINCT scheme_id, partner FROM typed_schemes SEMI JOIN typed_totals USING (scheme_id)) AS now
    USING (partner)
WHERE NOT EXISTS (FROM typed_schemes WHERE scheme_id = was.scheme_id)
    AND NOT EXISTS (FROM typed_totals WHERE scheme_id = was.scheme_id)
    AND NOT EXISTS (FROM previous_schemes WHERE scheme_id = now.scheme_id)
    AND NOT EXISTS (
        FROM (
            SELECT scheme_id, strftime(month, '%Y-%m') AS period, sum(written_premium / fx) AS written
            FROM previous_totals JOIN previous_schemes USING (scheme_id, cover) GROUP BY ALL
        ) AS p
        JOIN (SELECT scheme_id, period, sum(written_premium) AS written FROM typed_totals GROUP BY ALL) AS t
            USING (period)
        WHERE p.scheme_id = was.scheme_id AND t.scheme_id = now.scheme_id AND abs(p.written - t.written) > 0.01
    )
GROUP BY was.scheme_id
HAVING count(*) = 1
