-- Updates `claims`: an open monthly benefit `stops_on` the day of the claimant's death, or of a later claim
-- that ends its cover. A claim that ends its own cover goes on being paid until then.
UPDATE claims AS c
SET stops_on = day
FROM (
    WITH running AS (FROM claims_with_terms WHERE status = 'open' AND NOT is_lump_sum),
    ends AS (
        SELECT r.claim_key, d.event_date AS day
        FROM running AS r JOIN claims_with_terms AS d USING (person_id)
        WHERE d.is_death AND d.event_date >= r.event_date
        UNION ALL
        SELECT r.claim_key, stated_exit_date
        FROM running AS r JOIN policies USING (cover_id)
        WHERE stated_exit_reason = 'death' AND stated_exit_date BETWEEN r.event_date AND $valuation_date
        UNION ALL
        SELECT r.claim_key, e.event_date
        FROM running AS r JOIN claims_with_terms AS e USING (scheme_id, policy_id)
        WHERE e.incurred_on > r.incurred_on AND NOT e.is_pending AND NOT e.is_nil AND (
            (e.claim_ends IN ('insured', 'policy') AND e.person_id = r.person_id)
            OR (e.claim_ends = 'policy' AND e.insured_share >= 1)
        ) AND e.event_date >= r.event_date
    )
    SELECT claim_key, min(day) AS day FROM ends GROUP BY claim_key
) AS s
WHERE s.claim_key = c.claim_key
