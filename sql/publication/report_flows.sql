-- From the marts: a row per block of business (`basis`), span of months, scheme, cover and loan
-- type. `spans` maps each month wanted (`later`, in months from the close) to the `first` month of
-- its span.
SELECT basis, first, country, partner, product, scheme_id, cover, loan_type, sum(COLUMNS($flows)),
    sum(ibnr) AS ibnr
FROM performance
JOIN spans ON later = date_diff('month', $valuation_date, month)
WHERE close_month = $close_month
GROUP BY ALL
ORDER BY scheme_id, cover, loan_type, basis, first
