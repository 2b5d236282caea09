-- A row per claim known so far, declined ones included, in the book's currency. Its partner and
-- claim_id are its lasting key, and `known_on` is the day of its status and amounts.
-- Claims that share a number are told apart by their cover or event date.
-- A claim without a policy has a cover_id after those of `policies`: see unseen_covers.
-- Every row costs paid plus reserve, in the month of `incurred_on`: a declined claim has no reserve.
-- Only those that are `is_counted` add to a number of claims. The last six columns are completed by
-- relapses.sql, passages_to_invalidity.sql and benefits_stopped.sql.
WITH delivered AS (
    SELECT
        owner AS partner, claim_id, cover_id, scheme_id, cover, event_date,
        -- greatest() and least() skip a NULL.
        CASE WHEN reported_date IS NOT NULL THEN least(greatest(reported_date, event_date), $valuation_date) END
            AS reported_date,
        CASE WHEN end_date IS NOT NULL THEN greatest(end_date, event_date) END AS end_date,
        resolved_status AS status, is_nil, claim_facts.status IS NOT DISTINCT FROM 'pending' AS is_pending,
        paid * fx AS paid, if(is_accepted, reserve * fx, 0) AS reserve,
        $valuation_date AS known_on, $close_month AS delivered_in, file, line, row_id
    FROM claim_facts
    WHERE row_id NOT IN (SELECT row_id FROM rejected_rows WHERE extract = 'claims')
),
not_accepted AS (
    SELECT *, EXISTS (
        FROM claim_facts AS f JOIN rejected_rows AS r ON r.extract = 'claims' AND r.row_id = f.row_id
        WHERE f.claim_id = k.claim_id AND coalesce(f.owner = k.partner, true)
    ) AS is_rejected
    FROM known_claims AS k
    ANTI JOIN (SELECT *, count(*) OVER (PARTITION BY partner, claim_id) > 1 AS shares_number FROM delivered) AS d
        ON d.partner = k.partner AND d.claim_id = k.claim_id
        AND (NOT (d.shares_number OR k.shares_number) OR d.cover_id = k.cover_id OR d.event_date = k.event_date)
),
absent AS (
    SELECT
        *,
        has_sent_claims AND NOT is_rejected AS is_left_out,
        is_left_out AND claims = 'in_force' AND status = 'open' AND NOT is_pending AS has_closed,
        list_contains(getvariable('lump_sum_covers'), cover) AS is_lump_sum
    FROM not_accepted JOIN claim_deliveries USING (partner)
),
carried AS (
    SELECT
        partner, claim_id, cover_id, scheme_id, cover, event_date, reported_date,
        if(has_closed AND NOT is_lump_sum,
            coalesce(end_date, greatest(event_date, middle_day(earlier_claims_known_to, $valuation_date))),
            end_date) AS end_date,
        if(has_closed, 'closed', status) AS status,
        is_nil OR (has_closed AND NOT is_lump_sum AND paid = 0) AS is_nil,
        is_pending,
        paid + if(has_closed AND is_lump_sum, coalesce(reserve_held, reserve, 0), 0) AS paid,
        if(has_closed, 0, reserve) AS reserve,
        claims_known_to AS known_on, delivered_in, file, line, -1 - claim_key AS row_id
    FROM absent
    WHERE NOT (is_left_out AND claims = 'full')
),
numbered AS (
    SELECT
        *,
        (row_number() OVER (ORDER BY scheme_id, claim_id, cover_id, event_date, paid, row_id) - 1)::INTEGER
            AS claim_key
    FROM (FROM delivered UNION ALL BY NAME FROM carried)
)
SELECT
    * EXCLUDE (partner, row_id)
        REPLACE (coalesce(cover_id, (SELECT count(*) FROM policies) + claim_key)::INTEGER AS cover_id),
    cover_id NOT NULL AS has_policy,
    status <> 'declined' AS is_counted, event_date AS incurred_on,
    NULL::INTEGER AS relapse_of, 0 AS days_off_claim, NULL::DATE AS passed_on, NULL::DATE AS stops_on
FROM numbered
ORDER BY claim_key
