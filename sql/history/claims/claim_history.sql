-- A row per scheme and span of months between two closes: claims paid and the change in case
-- reserves, in the scheme's currency. Each close adds a span to those of the one before.
-- A scheme's first span runs from its first policy. reserve_change is NULL where a reserve is not given.
WITH now AS (
    SELECT scheme_id, claim_id, paid / fx AS paid, if(status = 'open', reserve, coalesce(reserve, 0)) / fx AS reserve
    FROM claims JOIN schemes USING (scheme_id, cover)
),
was AS (
    SELECT scheme_id, claim_id, paid / fx AS paid, if(status = 'open', reserve, coalesce(reserve, 0)) / fx AS reserve
    FROM previous_claims JOIN previous_schemes USING (scheme_id, cover)
),
partners AS (SELECT DISTINCT scheme_id, partner FROM schemes),
still_known AS (SELECT (partner, claim_id) FROM now JOIN partners USING (scheme_id)),
entries AS (
    FROM now
    UNION ALL
    -- What was paid on a claim that has been withdrawn stays paid.
    SELECT scheme_id, claim_id, if((partner, claim_id) IN (FROM still_known), -paid, 0), -reserve
    FROM was LEFT JOIN partners USING (scheme_id)
),
changes AS (
    SELECT scheme_id, sum(paid) AS paid, count(reserve) = count(*) AS reserves_are_given, sum(reserve) AS reserve_change
    FROM entries GROUP BY scheme_id
),
carried AS (
    FROM previous_claim_history WHERE scheme_id IN (SELECT scheme_id FROM schemes)
),
beginnings AS (
    SELECT
        scheme_id,
        coalesce(
            (SELECT max(to_month) + INTERVAL 1 MONTH FROM carried c WHERE c.scheme_id = s.scheme_id),
            date_trunc('month', least(first_start, $valuation_date))
        )::DATE AS from_month
    FROM (SELECT DISTINCT scheme_id FROM schemes) s
    LEFT JOIN (SELECT scheme_id, min(start_date) AS first_start FROM policies GROUP BY ALL) USING (scheme_id)
)
FROM carried
UNION ALL
SELECT
    scheme_id, from_month, date_trunc('month', $valuation_date)::DATE, coalesce(paid, 0),
    CASE WHEN reserves_are_given IS NOT false THEN coalesce(reserve_change, 0) END
FROM beginnings LEFT JOIN changes USING (scheme_id)
