-- A row per partner: whether it has sent claims, whether they are late, and the day they are known to.
WITH known AS (
    SELECT partner, count(*) > 0 AS has_claims, bool_or(status = 'open') AS has_open_claims
    FROM known_claims GROUP BY partner
)
SELECT
    partner, claims, earlier_claims_known_to,
    has_sent_claims,
    NOT has_sent_claims AND NOT has_ended AND earlier_claims_known_to NOT NULL AND CASE claims
        WHEN 'full' THEN policies_are_late OR coalesce(has_claims AND is_running, false)
        WHEN 'in_force' THEN policies_are_late OR coalesce(has_open_claims, false)
        ELSE sends_no_file AND is_running
    END AS claims_are_late,
    if(claims_are_late OR (has_ended AND NOT has_sent_claims), earlier_claims_known_to, $valuation_date)
        AS claims_known_to
FROM (
    SELECT *, partner IN (SELECT owner FROM claim_facts WHERE owner NOT NULL) AS has_sent_claims,
        has_sent OR policies_are_late OR has_open_claims IS TRUE AS is_running
    FROM policy_deliveries LEFT JOIN known USING (partner)
)
