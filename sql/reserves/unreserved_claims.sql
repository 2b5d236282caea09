-- Adds to `claim_reserves` the rows of `claims` that have a cost and hold no reserve: a claim declined
-- after payment, and the other spells of a claim that has relapsed. So joining the two gives every cost.
INSERT INTO claim_reserves BY NAME
SELECT claim_key, 0 AS reserve, 'given' AS source
FROM claims ANTI JOIN claim_reserves USING (claim_key)
WHERE status <> 'declined' OR paid <> 0
ORDER BY claim_key
