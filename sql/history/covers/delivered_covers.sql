-- A row per cover of this month's files that passed the checks, its earlier versions included.
SELECT * REPLACE (
    scheme_id::label AS scheme_id, partner::label AS partner, cover::label AS cover, sex::label AS sex,
    smoker::label AS smoker, premium_type::label AS premium_type, repayment::label AS repayment,
    loan_type::label AS loan_type, stated_exit_reason::label AS stated_exit_reason, file::label AS file,
    dimensions::label AS dimensions
)
FROM row_covers ANTI JOIN (SELECT row_id FROM rejected_rows WHERE extract = 'policies') USING (row_id)
