-- A row per currency and month from which its rate holds, in book currency per unit.
-- A currency's first rate holds from 1900.
SELECT currency::VARCHAR AS currency, from_month::DATE AS from_month, fx::DOUBLE AS fx
FROM given_rates
ORDER BY ALL
