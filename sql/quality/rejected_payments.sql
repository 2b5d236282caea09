-- A row per scheme and month: the rejected payments that have an amount and a date up to the close.
-- Duplicates are left out.
SELECT f.scheme_id, date_trunc('month', payment_date)::DATE AS month, sum(stake) AS amount
FROM payment_facts f
JOIN rejected_rows r ON r.extract = 'payments' AND r.row_id = f.row_id
WHERE rule <> 'duplicate_row' AND payment_date <= $valuation_date AND stake IS NOT NULL
GROUP BY ALL
