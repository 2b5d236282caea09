-- A row per cover known so far, in its latest version and the book's currency, in no particular order.
-- is_first_cover is true on one cover of each row of this month's files.
-- A cover that has left its files has `missing_at`, the close at which it did. That stands as its
-- exit until the claims are known: see inferred_exits.
WITH exits AS (
    SELECT
        *,
        if(stated_exit_date <= $valuation_date, stated_exit_date, missing_at) AS own_exit,
        least(own_exit, if(ended_on IS NULL, NULL, greatest(ended_on, start_date - 1))) AS exit
    FROM merged_covers JOIN (SELECT partner::label AS partner, ended_on FROM policy_deliveries) USING (partner)
)
SELECT
    n.* EXCLUDE (entry),
    c.* EXCLUDE (entry, cover_key, partner, ended_on, own_exit, exit) REPLACE (
        scheme_id::VARCHAR AS scheme_id, cover::VARCHAR AS cover, sex::VARCHAR AS sex,
        smoker::VARCHAR AS smoker, premium_type::VARCHAR AS premium_type, repayment::VARCHAR AS repayment,
        loan_type::VARCHAR AS loan_type, stated_exit_reason::VARCHAR AS stated_exit_reason
    ),
    if(exit < last_day, exit, NULL) AS exit_date,
    CASE
        WHEN exit_date IS NULL THEN NULL
        WHEN exit IS DISTINCT FROM own_exit THEN 'partner_ended'
        WHEN exit = stated_exit_date THEN coalesce(stated_exit_reason::VARCHAR, 'lapse')
        ELSE 'lapse'
    END AS exit_reason
FROM exits AS c JOIN cover_numbers AS n USING (entry)
