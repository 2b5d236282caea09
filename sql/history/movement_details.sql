-- A row per cover or claim that this close's extracts restate or lack. Holds personal data.
-- The amount is a year's premium, or the change in a claim's cost.
WITH rejected AS (
    SELECT cover_id, 'newly_rejected' AS rule, yearly_premium AS amount
    FROM policies
    SEMI JOIN (FROM rejected_rows WHERE extract = 'policies' AND rule <> 'duplicate_row') USING (scheme_id, policy_id)
    JOIN cover_states('policies') USING (cover_id)
    WHERE delivered_in < $close_month AND policies.missing_at IS NULL
),
claim_changes AS (
    SELECT
        e.partner, was.scheme_id, was.cover, was.claim_id,
        coalesce(now.paid, 0) + coalesce(now.reserve, 0)
            - (was.paid + coalesce(was.reserve, 0)) * coalesce(s.fx / e.fx, 1) AS amount,
        CASE
            WHEN now.claim_id IS NULL AND (was.status <> 'declined' OR was.paid <> 0) THEN 'vanished_claim'
            WHEN was.status <> 'open' AND (now.status = 'open' OR amount > 0.01) THEN 'reopened_claim'
        END AS rule
    FROM (
        SELECT c.*, count(*) OVER (PARTITION BY partner, claim_id) > 1 AS shares_number
        FROM previous_claims c JOIN previous_schemes USING (scheme_id, cover)
    ) was
    JOIN previous_schemes e ON (e.scheme_id, e.cover) = (was.scheme_id, was.cover)
    LEFT JOIN schemes s ON (s.scheme_id, s.cover) = (was.scheme_id, was.cover)
    LEFT JOIN (
        SELECT *, count(*) OVER (PARTITION BY partner, claim_id) > 1 AS shares_number
        FROM claims JOIN schemes USING (scheme_id, cover)
    ) now
        ON now.partner = coalesce(s.partner, e.partner) AND now.claim_id = was.claim_id
        AND (NOT (now.shares_number OR was.shares_number) OR now.event_date = was.event_date)
)
SELECT
    rule, partner, scheme_id, cover, policy_id, insured_id, NULL::VARCHAR AS claim_id,
    if(rule = 'changed_premium', premium_change, amount) AS amount,
    CASE WHEN rule = 'assumed_exit' THEN
        CASE coalesce(exit_reason, '') WHEN '' THEN 'expired' WHEN 'death' THEN 'died' ELSE 'lapsed' END
    END AS counted_as
FROM (FROM restated_covers UNION ALL BY NAME FROM rejected)
JOIN policies USING (cover_id) JOIN schemes USING (scheme_id, cover)
UNION ALL BY NAME
SELECT rule, partner, scheme_id, cover, policy_id, insured_id, amount
FROM restated_covers AS c
JOIN previous_policies AS p ON p.cover_id = c.previous_id JOIN previous_schemes USING (scheme_id, cover)
WHERE rule = 'vanished_policy'
UNION ALL BY NAME
FROM claim_changes WHERE rule IS NOT NULL
