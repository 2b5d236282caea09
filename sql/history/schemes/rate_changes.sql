-- A row per scheme and cover of the previous close that still has terms: its partner today, and what
-- brings its amounts to this close's exchange rate.
SELECT scheme_id, cover, s.partner, s.fx / any_value(p.fx) AS revaluation
FROM schemes AS s JOIN previous_schemes AS p USING (scheme_id, cover)
WHERE s.partner NOT IN (SELECT partner FROM declared_deliveries WHERE withdrawn)
GROUP BY scheme_id, cover, s.partner, s.fx
