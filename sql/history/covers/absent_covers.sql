-- A row per known cover that this month's accepted rows leave out, and its `fate`: it is
-- `unchanged`, has `left` a file of policies in force, or is `withdrawn`.
WITH absent AS (
    FROM known_covers SEMI JOIN unmatched_known USING (cover_id)
),
renewed AS (
    SELECT cover_id FROM absent AS a
    SEMI JOIN delivered_covers AS d ON d.policy_id = a.policy_id AND d.scheme_id = a.scheme_id
        AND d.cover = a.cover AND d.insured_id IS NOT DISTINCT FROM a.insured_id
        AND d.start_date >= a.last_covered AND d.start_date > a.start_date
),
rejected AS (
    SELECT cover_id FROM absent AS a
    SEMI JOIN (
        SELECT t.* FROM rejected_rows AS r JOIN typed_policies AS t ON t.rowid = r.row_id
        WHERE extract = 'policies' AND rule <> 'duplicate_row'
    ) AS r ON r.policy_id = a.policy_id AND coalesce(r.scheme_id = a.scheme_id, true)
        AND coalesce(r.cover = a.cover, true) AND coalesce(r.insured_id = a.insured_id, true)
)
SELECT
    cover_id,
    rejected.cover_id NOT NULL AS is_rejected,
    CASE
        WHEN policies = 'changes' OR NOT has_sent OR is_rejected OR cover_id IN (FROM renewed) THEN 'unchanged'
        WHEN policies = 'full' OR start_date > $valuation_date THEN 'withdrawn'
        WHEN last_covered <= earlier_known_to OR missing_at NOT NULL OR stated_exit_date <= $valuation_date
            THEN 'unchanged'
        ELSE 'left'
    END AS fate,
    middle_day(earlier_known_to, $valuation_date) AS middle_day
FROM absent JOIN policy_deliveries USING (partner) LEFT JOIN rejected USING (cover_id)
