-- A row per extract: rows read, kept and rejected, each counted in its own table.
-- `amount_` columns are sums of the rows' `stake`, and `size_` columns sums of its absolute value.
WITH read AS (
    SELECT 'schemes' AS extract, count(*) AS rows_read, NULL::DOUBLE AS amount_read,
        NULL::DOUBLE AS size_read, 0 AS rows_with_amount,
        (SELECT count(*) FROM scheme_versions) - (SELECT count(*) FROM carried_terms) AS rows_kept
    FROM scheme_facts
    UNION ALL
    SELECT 'policies', count(*), sum(stake), sum(abs(stake)), count(stake),
        (SELECT count(*) FILTER (is_first_cover) FROM policies)
            + (SELECT count(*) FILTER (is_first_cover) FROM superseded_rows JOIN delivered_covers USING (entry))
    FROM policy_facts
    UNION ALL
    SELECT 'claims', count(*), sum(stake), sum(abs(stake)), count(stake),
        (SELECT count(*) FROM claims WHERE delivered_in = $close_month)
    FROM claim_facts
    UNION ALL
    SELECT 'payments', count(*), sum(stake), sum(abs(stake)), count(stake),
        (SELECT count(*) FROM payments WHERE NOT is_carried)
    FROM payment_facts
    UNION ALL
    SELECT 'totals', count(*), sum(stake), sum(abs(stake)), count(stake),
        count(*) FILTER (row_id NOT IN (SELECT row_id FROM rejected_rows WHERE extract = 'totals'))
    FROM total_facts
    HAVING count(*) > 0
    UNION ALL
    SELECT 'ledger', count(*), NULL, NULL, 0, (SELECT count(*) FROM ledger) FROM ledger_facts
    UNION ALL
    SELECT 'loans', count(*), NULL, NULL, 0, (SELECT count(*) FROM loans) FROM typed_loans
    UNION ALL
    SELECT 'budget', count(*), NULL, NULL, 0, (SELECT count(*) FROM budget WHERE delivered_in = $close_month)
    FROM budget_facts
    HAVING count(*) > 0
),
rejected AS (
    SELECT
        read.*,
        coalesce(carried, 0) AS size_carried,
        count(rule) AS rows_rejected,
        count(*) FILTER (rule = 'duplicate_row') AS duplicates,
        coalesce(sum(amount), 0) AS amount_rejected,
        coalesce(sum(abs(amount)) FILTER (rule = 'duplicate_row'), 0) AS size_copied,
        coalesce(sum(abs(amount)) FILTER (rule <> 'duplicate_row'), 0) AS size_lost,
        -- A row whose amount cannot be read weighs as much as the average one.
        count(*) FILTER (rule <> 'duplicate_row' AND amount IS NULL)
            * any_value(size_read / nullif(rows_with_amount, 0)) AS size_unknown
    FROM read
    LEFT JOIN rejected_rows USING (extract)
    LEFT JOIN (UNPIVOT carried_amounts ON policies, claims INTO NAME extract VALUE carried) USING (extract)
    GROUP BY ALL
)
SELECT
    extract, rows_read, rows_kept, rows_rejected, duplicates, amount_read,
    amount_read - amount_rejected AS amount_kept,
    CASE WHEN amount_read IS NOT NULL THEN amount_rejected END AS amount_rejected,
    -- Rejecting a duplicate loses nothing, so duplicates are left out of both sides of the share.
    -- What is carried forward counts, so that one bad row in a short file of changes is a small share.
    coalesce(
        (size_lost + size_unknown) / nullif(size_read - size_copied + size_unknown + size_carried, 0),
        (rows_rejected - duplicates) / nullif(rows_read - duplicates, 0),
        0
    ) AS rejected_share
FROM rejected
ORDER BY list_position(['schemes', 'policies', 'claims', 'payments', 'totals', 'ledger', 'loans', 'budget'], extract)
