-- A row per rule and scheme, with the number of claims that contradict a cover's end.
-- `cover_runs_on`: a death, or a lump sum that repaid the loan or the person's capital, has been paid, the
-- scheme does not say what it ends, and a cover of that person, or of a co-borrower whose loan is
-- repaid, is in force after it.
-- `claim_after_ending_claim`: the event is after an earlier claim ended the cover.
WITH paid AS (
    SELECT claim_key, event_date, paid, p.scheme_id, p.policy_id, p.person_id, p.cover, p.insured_share
    FROM claims AS c
    JOIN policies AS p USING (cover_id)
    JOIN terms_by_start AS t ON t.scheme_id = p.scheme_id AND t.cover = p.cover
        AND p.start_date >= starts_from AND p.start_date < starts_until
    WHERE claim_ends IS NULL AND status <> 'declined' AND paid > 0
        AND list_contains(getvariable('lump_sum_covers'), p.cover)
),
found AS (
    SELECT 'cover_runs_on' AS rule, scheme_id, claim_key, paid
    FROM paid AS c
    WHERE EXISTS (
        FROM policies AS p
        WHERE p.scheme_id = c.scheme_id AND p.policy_id = c.policy_id
            AND p.start_date <= event_date AND coalesce(p.exit_date, p.last_day) > $valuation_date
            AND (p.person_id = c.person_id OR c.insured_share >= 1)
    )
    UNION ALL
    SELECT 'claim_after_ending_claim', c.scheme_id, claim_key, paid + coalesce(reserve, 0)
    FROM claims AS c JOIN ending_claims USING (cover_id)
    WHERE event_date > ended_on AND status <> 'declined'
)
SELECT rule, scheme_id, count(*) AS claims, sum(paid) AS amount FROM found GROUP BY ALL ORDER BY ALL
