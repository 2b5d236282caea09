-- A row per code of the previous close whose identifier is known all the same: it is in this month's
-- files, or on a cover or claim that is not anonymised.
WITH stored AS MATERIALIZED (
    SELECT unnest([policy_id, insured_id]) AS identifier FROM previous.policies
    UNION ALL
    SELECT claim_id FROM previous.claims
),
known AS (
    SELECT unnest([policy_id, insured_id]) AS identifier FROM typed_policies
    UNION SELECT unnest([policy_id, insured_id, claim_id]) FROM typed_claims
    UNION SELECT claim_id FROM typed_payments
    UNION FROM stored WHERE NOT starts_with(identifier, $prefix)
)
SELECT anonymised(identifier) AS code, identifier
FROM known
WHERE code IN (FROM stored WHERE starts_with(identifier, $prefix)) AND code <> identifier
