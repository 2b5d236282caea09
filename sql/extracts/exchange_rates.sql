-- A row per currency: its rate at the close. Every table before `performance` is at these rates.
SELECT currency, arg_max(fx, from_month) AS fx FROM dated_rates GROUP BY currency ORDER BY currency
