-- A row per partner: what its policies files hold, whether they are late, and whether its history
-- before `remembered_from`, the day after its first close, lacks the policies that had ended.
WITH earlier AS (
    SELECT
        partner, min(policies) AS kind, min(remembered_from) AS remembered_from,
        bool_or(observed_from NOT NULL) AS was_incomplete,
        min(policies_known_to) AS policies_known_to, min(claims_known_to) AS claims_known_to
    FROM previous_deliveries JOIN listed_schemes USING (scheme_id)
    WHERE remembered_from NOT NULL
    GROUP BY partner
),
known AS (
    SELECT partner, min(last_covered) AS first_end, max(last_covered) AS last_end
    FROM known_covers GROUP BY partner
),
delivered AS (
    SELECT
        partner, min(ends) AS first_end, min(ends) FILTER (entry IN (FROM unmatched_delivered)) AS first_new_end
    FROM (
        SELECT entry, partner, least(last_day, if(stated_exit_date <= $valuation_date, stated_exit_date, NULL)) AS ends
        FROM delivered_covers
    )
    GROUP BY partner
),
-- An extract of policies in force often includes the exits of its own month.
without_exits AS (
    SELECT partner
    FROM (
        SELECT partner, greatest($valuation_date - min(start_date), 0) / 365.25 AS years
        FROM delivered_covers
        WHERE partner IN (SELECT partner FROM delivered WHERE first_end >= date_trunc('month', $valuation_date))
        GROUP BY partner, insured_id, if(insured_id IS NULL, scheme_id || chr(31) || policy_id, NULL)
    )
    GROUP BY partner
    HAVING sum(years) >= $min_policy_years
),
sending AS (
    SELECT DISTINCT partner FROM (SELECT DISTINCT scheme_id FROM typed_policies) JOIN listed_schemes USING (scheme_id)
),
facts AS (
    SELECT
        partner, s.* EXCLUDE (partner), e.kind AS earlier_kind, e.policies_known_to AS earlier_known_to,
        e.claims_known_to AS earlier_claims_known_to, e.was_incomplete,
        sending.partner NOT NULL AS has_sent,
        coalesce(e.remembered_from, if(has_sent, $valuation_date + 1, NULL)) AS first_day,
        coalesce(s.ended_on < date_trunc('month', $valuation_date), false) AS has_ended,
        coalesce(k.last_end > e.policies_known_to, false) AND NOT has_ended AS is_expected,
        coalesce(d.first_new_end < first_day - INTERVAL 1 MONTH, false) AS brings_old_exits,
        coalesce(least(d.first_end, k.first_end) < first_day - INTERVAL 1 MONTH, false) AS has_old_exits,
        partner IN (FROM without_exits) AND (s.policies IS DISTINCT FROM 'changes' OR e.kind IS NULL)
            OR (e.kind IS NULL AND min(least(d.first_end, k.first_end)) OVER () > $valuation_date)
            AS shows_no_exits
    FROM (SELECT DISTINCT partner FROM schemes)
    LEFT JOIN declared_deliveries AS s USING (partner)
    LEFT JOIN sending USING (partner)
    LEFT JOIN earlier AS e USING (partner)
    LEFT JOIN known AS k USING (partner)
    LEFT JOIN delivered AS d USING (partner)
),
judged AS (
    SELECT
        *,
        coalesce(CASE
            WHEN history NOT NULL THEN history = 'in_force_only'
            WHEN was_incomplete IS NULL THEN policies = 'in_force' OR shows_no_exits
            WHEN was_incomplete THEN policies = 'in_force' OR NOT brings_old_exits
            ELSE NOT has_old_exits AND (policies = 'in_force' OR shows_no_exits)
        END, false) AS is_incomplete,
        coalesce(policies, CASE
            WHEN NOT has_sent AND earlier_kind NOT NULL THEN earlier_kind
            WHEN is_incomplete OR (shows_no_exits AND history IS NULL) THEN 'in_force'
            ELSE 'full'
        END) AS kind,
        if(kind = 'changes', coalesce(sends_no_file, false), NOT has_sent) AS is_silent
    FROM facts
)
SELECT
    partner, kind AS policies, coalesce(claims, 'full') AS claims, has_sent, has_ended,
    coalesce(sends_no_file, false) AS sends_no_file, coalesce(accepts_loss, false) AS accepts_loss,
    if(ended_on <= $valuation_date, ended_on, NULL) AS ended_on,
    is_silent AND is_expected AS policies_are_late,
    if(policies_are_late OR (has_ended AND NOT has_sent), earlier_known_to, $valuation_date) AS policies_known_to,
    earlier_known_to, earlier_claims_known_to,
    first_day AS remembered_from,
    if(is_incomplete, first_day, NULL) AS observed_from
FROM judged
