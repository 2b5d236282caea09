-- The policies and claims whose identifiers are no longer kept: nothing has happened since the cutoff.
CREATE OR REPLACE TEMP TABLE active_claims AS
SELECT claim_key, cover_id
FROM claims
LEFT JOIN (SELECT claim_key, max(payment_date) AS last_payment FROM payments GROUP BY ALL) USING (claim_key)
WHERE status = 'open' OR greatest(event_date, reported_date, end_date, last_payment) > getvariable('cutoff');

CREATE OR REPLACE TEMP TABLE expired_policies AS
SELECT scheme_id, policy_id
FROM policies
GROUP BY ALL
HAVING max(coalesce(exit_date, last_day)) <= getvariable('cutoff')
    AND NOT bool_or(cover_id IN (SELECT cover_id FROM active_claims));

CREATE OR REPLACE TEMP TABLE expired_claims AS
SELECT c.scheme_id, claim_id
FROM (FROM claims ANTI JOIN active_claims USING (claim_key)) AS c
LEFT JOIN policies AS p USING (cover_id)
WHERE NOT has_policy OR (p.scheme_id, p.policy_id) IN (SELECT (scheme_id, policy_id) FROM expired_policies)
