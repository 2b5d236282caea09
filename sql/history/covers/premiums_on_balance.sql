-- A row per known cover whose premium follows its loan's balance, or the insured's age, and is now given as another amount.
-- It is shaped like the previous close's `covers`.
SELECT c.*, entry, d.premium AS given_premium, known_premium, revaluation, s.fx, s.partner
FROM cover_matches
JOIN delivered_covers AS d USING (entry)
JOIN schemes AS s USING (scheme_id, cover)
JOIN rate_changes USING (scheme_id, cover)
JOIN previous.covers AS c ON c.cover_id = previous_id
JOIN previous.cells AS e USING (cell)
WHERE premium_differs AND NOT risk_differs AND e.premium_basis <> 'level'
ORDER BY c.cell
