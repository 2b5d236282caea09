-- A row per scheme: what its partner's files hold, and up to which day. See the mart of this name.
WITH reported AS (
    SELECT scheme_id, last_day(max(month)) AS known_to FROM totals GROUP BY ALL
),
schemes_known AS (
    SELECT
        country, partner, scheme_id,
        if(t.known_to IS NULL, policies, 'totals') AS policies,
        if(t.known_to IS NULL, c.claims, 'totals') AS claims,
        coalesce(t.known_to, policies_known_to) AS policies_known_to,
        coalesce(t.known_to, claims_known_to) AS claims_known_to,
        coalesce(t.known_to < least($valuation_date, ended_on), policies_are_late) AS policies_are_late,
        coalesce(t.known_to < least($valuation_date, ended_on), claims_are_late) AS claims_are_late,
        ended_on, if(t.known_to IS NULL, observed_from, NULL) AS observed_from, remembered_from
    FROM (SELECT DISTINCT country, partner, scheme_id FROM schemes)
    JOIN policy_deliveries AS p USING (partner)
    JOIN claim_deliveries AS c USING (partner)
    LEFT JOIN reported AS t USING (scheme_id)
)
SELECT
    schemes_known.*, policies_are_late OR claims_are_late AS is_estimated,
    coalesce(covers_carried, 0) AS covers_carried, coalesce(exits_inferred, 0) AS exits_inferred,
    coalesce(claims_carried, 0) AS claims_carried
FROM schemes_known
LEFT JOIN (
    SELECT scheme_id, count(*) FILTER (delivered_in < $close_month) AS covers_carried,
        count(*) FILTER (missing_at NOT NULL AND exit_date NOT NULL) AS exits_inferred
    FROM policies GROUP BY ALL
) USING (scheme_id)
LEFT JOIN (
    SELECT scheme_id, count(*) FILTER (delivered_in < $close_month) AS claims_carried FROM claims GROUP BY ALL
) USING (scheme_id)
ORDER BY scheme_id
