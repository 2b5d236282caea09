-- Updates `policies`: a cover that a claim ends leaves on the day of its event, with no refund.
UPDATE policies AS p
SET exit_date = ended_on,
    exit_reason = if(has_died OR (exit_date = ended_on AND exit_reason = 'death'), 'death', 'claim')
FROM ending_claims AS e
WHERE e.cover_id = p.cover_id
