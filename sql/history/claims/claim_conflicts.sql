-- A row per rule and scheme, with the claims that contradict another claim or a cover's end. The rules
-- are worded in quality/rules/whole_book.py.
WITH lump_sums AS (
    -- No cover of a dead person should run on, whatever the scheme says. dead_but_in_force may have said so.
    SELECT
        *,
        delivered_in = $close_month AND (file, line) IN (
            SELECT (file, line) FROM rule_failures WHERE extract = 'claims' AND rule = 'dead_but_in_force'
        ) AS death_is_reported
    FROM claims_with_terms
    WHERE is_lump_sum AND paid > 0 AND NOT is_pending AND (claim_ends IS NULL OR is_death)
),
chains AS (
    SELECT
        coalesce(c.relapse_of, c.claim_key) AS first_key, c.scheme_id,
        sum(c.paid + coalesce(c.reserve, 0)) AS cost, max(most_payable) AS most_payable
    FROM claims AS c
    LEFT JOIN claim_facts AS f ON c.delivered_in = $close_month AND c.file = f.file AND c.line = f.line
    GROUP BY ALL
    HAVING count(*) > 1
),
found AS (
    SELECT 'cover_runs_on' AS rule, scheme_id, paid AS amount
    FROM lump_sums AS c
    WHERE EXISTS (
        FROM policies AS p
        WHERE p.scheme_id = c.scheme_id AND p.policy_id = c.policy_id
            AND p.start_date <= event_date AND coalesce(p.exit_date, p.last_day) > $valuation_date
            AND if(p.person_id = c.person_id, NOT death_is_reported, c.insured_share >= 1 AND claim_ends IS NULL)
    )
    UNION ALL
    SELECT 'claim_after_ending_claim', scheme_id, paid + coalesce(reserve, 0)
    FROM claims_with_terms JOIN ending_claims USING (cover_id)
    WHERE incurred_on > ended_on
    UNION ALL
    SELECT 'claim_after_ending_claim', scheme_id, paid + coalesce(reserve, 0)
    FROM claims_with_terms
    WHERE claim_ends = 'policy' AND insured_share >= 1 AND is_lump_sum AND NOT is_pending
    QUALIFY person_id > min(person_id) OVER (PARTITION BY scheme_id, policy_id, event_date)  -- on the same day
    UNION ALL
    SELECT 'cover_after_ending_claim', scheme_id, paid + coalesce(reserve, 0)
    FROM claims_with_terms AS c
    WHERE claim_ends <> 'nothing' AND NOT is_pending AND NOT is_nil AND EXISTS (
        FROM policies AS p
        WHERE p.scheme_id = c.scheme_id AND p.policy_id = c.policy_id
            AND p.start_date > event_date AND coalesce(p.exit_date, p.last_day) > $valuation_date
            AND if(p.person_id = c.person_id, claim_ends <> 'cover' OR p.cover = c.cover OR is_death,
                claim_ends = 'policy' AND c.insured_share >= 1)
    )
    UNION ALL
    SELECT 'pending_claim_gone', scheme_id, paid + coalesce(reserve, 0)
    FROM claims JOIN schemes USING (scheme_id, cover) JOIN claim_deliveries AS d USING (partner)
    WHERE is_pending AND delivered_in < $close_month AND d.claims = 'in_force' AND has_sent_claims
    UNION ALL
    SELECT 'relapse_unknown', scheme_id, paid + coalesce(reserve, 0)
    FROM claims_with_terms
    WHERE relapse_days > 0 AND NOT is_lump_sum
    WINDOW in_time AS (PARTITION BY cover_id ORDER BY event_date, claim_key)
    QUALIFY lag(event_date) OVER in_time < event_date AND lag(end_date) OVER in_time IS NULL
    UNION ALL
    SELECT 'relapse_past_limit', scheme_id, cost - most_payable FROM chains WHERE cost > 1.01 * most_payable
    UNION ALL
    -- Lenders differ by a day on whether an end date is the last day on claim or the day after it.
    SELECT 'claim_overlaps_invalidity', scheme_id, paid + coalesce(reserve, 0)
    FROM claims
    WHERE passed_on NOT NULL AND coalesce(end_date > passed_on + 1, status = 'open' AND passed_on < known_on)
)
SELECT rule, scheme_id, count(*) AS claims, sum(amount) AS amount FROM found GROUP BY ALL ORDER BY ALL
