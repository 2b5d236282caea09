-- A row per accepted claim, with its cover's terms on the day of the event. Days are counted from the
-- event, which is day 1, to the day on which the claim is known: a late partner's is before the close.
-- A claim and its relapses are one row, whose days leave out those between them. Its claim_key is
-- that of the spell that holds their reserve: the latest, or the latest open one.
WITH versions AS (
    FROM dated_covers
    UNION ALL BY NAME
    FROM covers WHERE cover_id NOT IN (SELECT cover_id FROM dated_covers)
),
spells AS (
    SELECT
        * REPLACE (if(status = 'open', least(end_date, passed_on), end_date) AS end_date),
        coalesce(relapse_of, claim_key) AS first_key
    FROM claims
    WHERE status <> 'declined'
),
chains AS (
    SELECT
        first_key,
        arg_max(claim_key, (status = 'open', event_date)) AS holder,
        bool_or(status = 'open') AS is_open,
        sum(paid ORDER BY claim_key) AS paid,
        sum(reserve ORDER BY claim_key) AS reserves_given,
        bool_or(status = 'open' AND reserve IS NULL) AS lacks_reserve,
        if(count(end_date) = count(*), max(end_date), NULL) AS end_date,
        min(stops_on) AS stops_on,
        sum(days_off_claim)::INTEGER AS days_off_claim
    FROM spells
    GROUP BY first_key
)
SELECT
    holder AS claim_key,
    c.cell,
    e.segment,
    k.cover,
    is_open,
    k.is_nil,
    whole.paid,
    if(lacks_reserve, NULL, reserves_given) AS given_reserve,
    if(lacks_reserve, coalesce(reserves_given, 0), 0) AS least_reserve,
    whole.days_off_claim,
    date_diff('month', k.event_date, $valuation_date::DATE) AS months_ago,
    date_diff('month', k.known_on, $valuation_date::DATE) AS months_late,
    k.has_policy,
    date_diff('month', k.event_date, k.reported_date) AS delay_months,
    k.reported_date - k.event_date AS delay_days,
    date_sub('year', c.birth_date, k.event_date) AS entry_age,
    k.known_on - k.event_date + 1 - whole.days_off_claim AS elapsed_days,
    whole.end_date - k.event_date + 1 - whole.days_off_claim AS end_day,
    least(c.last_day, whole.stops_on, if(is_open AND c.exit_reason = 'death', c.exit_date, NULL))
        - k.event_date + 1 - whole.days_off_claim AS last_covered_day,
    coalesce(e.deferred_days, 0) AS deferred_days,
    coalesce(e.deferred_type, 'ED') AS deferred_type,
    e.max_benefit_months,
    k.event_date, c.start_date, c.benefit_amount, c.insured_share,
    c.loan_amount, c.loan_rate, c.loan_term_months, c.loan_age_months, c.in_fine, c.deferral_months,
    c.balloon_amount, c.linear
FROM claims AS k
JOIN chains AS whole ON first_key = k.claim_key
JOIN versions AS c USING (cover_id)
JOIN cells AS e USING (cell)
WHERE coalesce(k.event_date >= valid_from, true) AND coalesce(k.event_date < valid_until, true)
ORDER BY k.claim_key
