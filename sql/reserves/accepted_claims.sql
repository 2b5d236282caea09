-- A row per accepted claim, with its cover's terms on the day of the event. Days are counted from the
-- event, which is day 1, to the day on which the claim is known: a late partner's is before the close.
WITH versions AS (
    FROM dated_covers
    UNION ALL BY NAME
    FROM covers WHERE cover_id NOT IN (SELECT cover_id FROM dated_covers)
)
SELECT
    k.claim_key,
    c.cell,
    e.segment,
    k.cover,
    k.status = 'open' AS is_open,
    k.is_nil,
    k.paid,
    k.reserve AS given_reserve,
    date_diff('month', k.event_date, $valuation_date::DATE) AS months_ago,
    date_diff('month', k.known_on, $valuation_date::DATE) AS months_late,
    k.has_policy,
    date_diff('month', k.event_date, k.reported_date) AS delay_months,
    k.reported_date - k.event_date AS delay_days,
    date_sub('year', c.birth_date, k.event_date) AS entry_age,
    k.known_on - k.event_date + 1 AS elapsed_days,
    k.end_date - k.event_date + 1 AS end_day,
    -- A claim that ends its own cover goes on being paid.
    least(c.last_day, CASE
        WHEN is_open AND (c.exit_reason = 'death' OR (c.exit_reason = 'claim' AND k.event_date < c.exit_date))
        THEN c.exit_date
    END) - k.event_date + 1 AS last_covered_day,
    coalesce(e.deferred_days, 0) AS deferred_days,
    coalesce(e.deferred_type, 'ED') AS deferred_type,
    e.max_benefit_months,
    k.event_date, c.start_date, c.benefit_amount, c.insured_share,
    c.loan_amount, c.loan_rate, c.loan_term_months, c.loan_age_months, c.in_fine, c.deferral_months,
    c.balloon_amount, c.linear
FROM claims AS k
JOIN versions AS c USING (cover_id)
JOIN cells AS e USING (cell)
WHERE k.status <> 'declined'
    AND coalesce(k.event_date >= valid_from, true) AND coalesce(k.event_date < valid_until, true)
ORDER BY k.claim_key
