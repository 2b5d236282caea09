-- A row per accepted claim, with its cover, in order of cell as the kernels take covers.
-- Nil claims are left out, since a claim's cost is measured on those that outlast the deferred period.
-- So are those without a policy, whose exposure is not known. A relapse is time on claim, and not counted.
SELECT
    c.*,
    coalesce(k.reported_date, k.event_date) AS reported_date,
    k.event_date,
    k.is_counted,
    -- A closed claim without an end date takes no time out of the exposure.
    coalesce(k.end_date, CASE WHEN k.status <> 'open' THEN k.event_date END) AS end_date
FROM claims AS k
JOIN covers AS c USING (cover_id)
WHERE k.status <> 'declined' AND NOT k.is_nil AND k.has_policy
ORDER BY c.cell, k.claim_key
