-- A row per claim that is among the book's $of_book largest, or its scheme's $of_scheme, with its relapses.
-- Amounts are at the exchange rate of the accident month. Identifiers that are due to be anonymised are
-- left out.
WITH costs AS (
    SELECT
        coalesce(relapse_of, claim_key) AS claim_key, bool_or(status = 'open') AS is_open,
        fsum(paid) AS total_paid, fsum(r.reserve) AS total_reserve
    FROM claims JOIN claim_reserves AS r USING (claim_key)
    GROUP BY ALL
),
listed AS (
    SELECT
        partner, c.scheme_id, c.cover, claim_id, policy_id, event_date, reported_date,
        CASE WHEN is_pending THEN 'pending' WHEN is_open THEN 'open' ELSE status::VARCHAR END AS status,
        round(total_paid * r.fx / s.fx, 2) AS paid, round(total_reserve * r.fx / s.fx, 2) AS reserve,
        round((total_paid + total_reserve) * r.fx / s.fx, 2) AS incurred, claim_key
    FROM costs
    JOIN claims AS c USING (claim_key)
    JOIN schemes AS s USING (scheme_id, cover)
    LEFT JOIN (SELECT cover_id, policy_id FROM policies) USING (cover_id)
    ASOF JOIN dated_rates AS r ON r.currency = s.currency AND incurred_on >= from_month
)
SELECT
    * EXCLUDE (claim_key) REPLACE (
        if(claim_key IN (SELECT unnest($expired::INTEGER[])), NULL, claim_id) AS claim_id,
        if(claim_key IN (SELECT unnest($expired::INTEGER[])), NULL, policy_id) AS policy_id
    )
FROM listed
WHERE incurred > 0
QUALIFY row_number() OVER (ORDER BY incurred DESC, claim_key) <= $of_book
    OR row_number() OVER (PARTITION BY scheme_id ORDER BY incurred DESC, claim_key) <= $of_scheme
ORDER BY incurred DESC, claim_key
