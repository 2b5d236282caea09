-- A row per cover among those from $begin to $stop, as `Covers` holds them: no NULL, dates as days.
-- With $sold_after, the covers sold since; with $in_force, those to run off; otherwise all.
-- With $started, only those that have started by $as_of.
-- `lapsed` is true of the exits in $lapses.
-- $cells, if given, has a flag for each cell that is wanted.
SELECT
    cell,
    (birth_date - DATE '1970-01-01')::INTEGER AS birth_date,
    (start_date - DATE '1970-01-01')::INTEGER AS start_date,
    (last_day - DATE '1970-01-01')::INTEGER AS last_day,
    coalesce(exit_date - DATE '1970-01-01', $never)::INTEGER AS exit_date,
    coalesce(list_contains($lapses::VARCHAR[], exit_reason::VARCHAR), false) AS lapsed,
    premium_months,
    premium,
    coalesce(benefit_amount, 'NaN') AS benefit_amount,
    coalesce(loan_amount, 0) AS loan_amount,
    coalesce(loan_rate, 0) AS loan_rate,
    coalesce(loan_term_months, 0) AS loan_term_months,
    loan_age_months, in_fine, linear, balloon_amount, deferral_months, insured_share, policy_share{ended_by}
FROM {covers} AS c  -- not query_table(), which hides rowid
WHERE rowid >= $begin AND rowid < $stop
    AND ($sold_after::DATE IS NULL OR (is_sale AND c.start_date > $sold_after AND c.start_date <= $as_of))
    AND ($cells::BOOLEAN[] IS NULL OR ($cells::BOOLEAN[])[c.cell + 1])
    AND (NOT $in_force OR least(c.exit_date, c.last_day) > $as_of)
    AND (NOT $started OR c.start_date <= $as_of)
