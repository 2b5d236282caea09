-- A row per accident year, development year, scheme and cover, cumulative, with each claim at the
-- exchange rate of its accident month.
-- A year that ended on a close is as that close held it. Any other is reconstructed from today's claims:
-- those reported by then, at today's cost, and the payments dated by then. What is paid without a date is
-- taken as paid evenly over a monthly benefit's days, or at once on a lump sum, and never before the report.
WITH year_ends AS (
    SELECT year::INTEGER AS year, least(make_date(year, 12, 31), $valuation_date) AS day
    FROM generate_series(1900, year($valuation_date)) AS years (year)
),
dated AS (
    SELECT claim_key, fsum(amount) AS dated_paid, min(payment_date) AS first_paid FROM payments GROUP BY ALL
),
known AS (
    SELECT
        c.*, paid + r.reserve AS cost, paid - coalesce(dated_paid, 0) AS undated_paid,
        least(coalesce(reported_date, event_date), first_paid) AS known_from,
        least(coalesce(end_date, known_on), known_on) AS paid_until,
        list_contains($monthly::VARCHAR[], cover::VARCHAR) AS is_monthly
    FROM claims AS c JOIN claim_reserves AS r USING (claim_key) LEFT JOIN dated USING (claim_key)
),
reconstructed AS (
    SELECT
        scheme_id, cover::VARCHAR AS cover, year, date_trunc('month', incurred_on)::DATE AS month, cost AS incurred,
        CASE
            WHEN day = $valuation_date OR abs(undated_paid) < 0.005 THEN 0
            WHEN is_monthly AND paid_until > day
                THEN undated_paid * greatest(day - event_date + 1, 0) / (paid_until - event_date + 1)
            ELSE undated_paid
        END AS estimated_paid,
        if(day = $valuation_date, paid, estimated_paid + (
            SELECT coalesce(fsum(amount), 0) FROM payments AS p WHERE p.claim_key = known.claim_key AND payment_date <= day
        )) AS paid_by_then
    FROM known JOIN year_ends ON day >= greatest(known_from, incurred_on) OR day = $valuation_date
),
held AS (
    SELECT DISTINCT scheme_id, cover, year FROM claims_at_year_ends
),
amounts AS (
    SELECT scheme_id, cover, year, month, paid_by_then / fx AS paid, COLUMNS(['incurred', 'estimated_paid']) / fx AS "\0"
    FROM reconstructed ANTI JOIN held USING (scheme_id, cover, year) JOIN schemes USING (scheme_id, cover)
    UNION ALL BY NAME
    FROM claims_at_year_ends WHERE month NOT NULL
),
in_book_currency AS (
    SELECT
        scheme_id, a.cover, year(month) AS accident_year, year,
        fsum(COLUMNS(['paid', 'incurred', 'estimated_paid']) * r.fx)
    FROM amounts AS a
    JOIN schemes AS s USING (scheme_id, cover)
    ASOF JOIN dated_rates AS r ON r.currency = s.currency AND month >= from_month
    GROUP BY ALL
)
SELECT
    accident_year, year - accident_year AS development_year, country, partner, scheme_id, cover,
    coalesce(COLUMNS(['paid', 'incurred', 'estimated_paid']), 0) AS "\0",
    held.year IS NULL AND day < $valuation_date AS is_reconstructed
FROM (SELECT DISTINCT scheme_id, cover, accident_year FROM in_book_currency)
JOIN year_ends ON year >= accident_year
JOIN (SELECT scheme_id, cover::VARCHAR AS cover, country, partner FROM schemes) USING (scheme_id, cover)
LEFT JOIN in_book_currency USING (scheme_id, cover, accident_year, year)
LEFT JOIN held USING (scheme_id, cover, year)
ORDER BY scheme_id, cover, accident_year, development_year
