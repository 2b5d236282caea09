-- A row per cover of a scheme in which a claim ends other covers, with a number for its policy.
SELECT
    cover_id, cell, c.person_id, c.birth_date, c.start_date, c.last_day, c.exit_date, c.insured_share,
    min(cover_id) OVER (PARTITION BY p.policy_id) AS policy
FROM covers AS c JOIN policies AS p USING (cover_id)
WHERE p.scheme_id = $scheme_id
ORDER BY cover_id
