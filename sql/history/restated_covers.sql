-- A row per cover that this close's extracts restate or lack, and the rule that says how.
SELECT
    was.cover_id AS previous_id,
    now.cover_id,
    was.start_date <= $opening_date AND was.last_covered > $opening_date AS was_in_force,
    coalesce(was.yearly_premium, now.yearly_premium) AS amount,
    now.yearly_premium - was.yearly_premium * s.fx / e.fx AS premium_change,
    CASE
        WHEN now.cover_id IS NULL THEN 'vanished_policy'
        WHEN now.missing_at = $valuation_date THEN 'assumed_exit'
        WHEN now.start_date <= $opening_date AND coalesce(was.start_date > $opening_date, true)
            THEN 'backdated_start'
        WHEN was_in_force AND now.last_covered <= $opening_date THEN 'backdated_exit'
        WHEN was_in_force AND now.start_date > $opening_date THEN 'postponed_start'
        WHEN was.last_covered <= $opening_date AND now.last_covered > $opening_date
            THEN 'reinstated_policy'
        WHEN was_in_force AND abs(premium_change) > 0.005 * abs(amount) THEN 'changed_premium'
    END AS rule
FROM (FROM cover_states('policies') WHERE $previous_month::VARCHAR IS NOT NULL) now
FULL JOIN cover_states('previous_policies') was ON was.cover_key = now.cover_key
LEFT JOIN schemes s ON s.scheme_id = now.scheme_id AND s.cover = now.cover
LEFT JOIN previous_schemes e ON e.scheme_id = was.scheme_id AND e.cover = was.cover
WHERE rule IS NOT NULL
