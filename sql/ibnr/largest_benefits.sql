-- A row per segment: the most that one claim could cost, on the covers in force in the last year.
-- A lump sum that has been claimed is not paid again.
SELECT
    segment,
    max(if(
        list_contains($monthly::VARCHAR[], cover::VARCHAR),
        coalesce(benefit_amount, insured_share * loan_amount / loan_term_months) * coalesce(max_benefit_months, 120),
        coalesce(benefit_amount, insured_share * loan_amount)
    )) AS largest
FROM covers JOIN cells USING (cell)
WHERE least(exit_date, last_day) > $valuation_date - 365 AND cover_id NOT IN (
    SELECT cover_id FROM claims WHERE status <> 'declined' AND NOT list_contains($monthly::VARCHAR[], cover::VARCHAR)
)
GROUP BY segment
