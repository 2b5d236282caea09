-- A row per cover of a table shaped like `policies`: when it is covered, and its premium for a year.
CREATE OR REPLACE TEMP MACRO cover_states(source) AS TABLE
SELECT
    cover_id, cover_key, scheme_id, cover, start_date, last_day, exit_reason, missing_at, term_number,
    coalesce(exit_date, last_day) AS last_covered,
    premium * coalesce(instalments_a_year(premium_type), 365.25 / (last_day + 1 - start_date))::DOUBLE
        AS yearly_premium
FROM query_table(source)
