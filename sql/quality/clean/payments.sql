-- A row per payment that passed the checks, in the book's currency.
SELECT claim_key, payment_date, stake AS amount
FROM payment_facts
WHERE row_id NOT IN (SELECT row_id FROM rejected_rows WHERE extract = 'payments')
ORDER BY ALL
