-- A row per segment and month number: the claims that the previous close should have shown.
-- Those that it had keep the cost that it gave them, at this close's exchange rate. Those that it
-- missed, though already reported or on a scheme and cover that it lacked, take this close's cost.
WITH previous_costs AS (
    SELECT
        coalesce(new_id, scheme_id) AS scheme_id, cover, coalesce(identifier, claim_id) AS claim_id,
        count(*) FILTER (is_counted) AS claim_count,
        coalesce(sum((paid + r.reserve) / fx), 0) AS cost
    FROM previous.claims
    JOIN previous.schemes USING (scheme_id, cover)
    LEFT JOIN previous.claim_reserves AS r USING (claim_key)
    LEFT JOIN migrated_schemes ON old_id = scheme_id
    LEFT JOIN recognised_identifiers ON code = claim_id
    GROUP BY ALL
),
previous_covers AS (
    SELECT DISTINCT coalesce(new_id, scheme_id) AS scheme_id, cover, true AS in_previous_close
    FROM previous.segments LEFT JOIN migrated_schemes ON old_id = scheme_id
),
costs AS (
    SELECT
        segment, 12 * year(incurred_on) + month(incurred_on) - 1 AS month,
        count(*) OVER (PARTITION BY scheme_id, cover, claim_id) AS rows_with_id,
        coalesce(previous_costs.claim_count / rows_with_id, is_counted::INTEGER) AS number,
        coalesce(previous_costs.cost * fx / rows_with_id, paid + r.reserve) AS amount
    FROM claims
    JOIN covers USING (cover_id)
    JOIN cells USING (cell, scheme_id, cover)
    LEFT JOIN claim_reserves AS r USING (claim_key)
    LEFT JOIN previous_costs USING (scheme_id, cover, claim_id)
    LEFT JOIN previous_covers USING (scheme_id, cover)
    WHERE event_date <= $previous_date AND (
        previous_costs.cost IS NOT NULL
        OR r.reserve NOT NULL AND (reported_date <= $previous_date OR in_previous_close IS NULL)
    )
)
SELECT segment, month, sum(number) AS claim_count, sum(amount ORDER BY amount) AS claims_incurred
FROM costs
GROUP BY ALL
ORDER BY ALL
