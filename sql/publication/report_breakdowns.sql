-- From the marts: a row per dimension, value and block of business (`basis`), for the whole book.
SELECT dimension, value, basis, sum(COLUMNS($flows))
FROM breakdowns
WHERE close_month = $close_month
GROUP BY ALL
