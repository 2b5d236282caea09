-- A row per version of each cover that has several, shaped like `covers`, from valid_from to the day
-- before valid_until, which is NULL on the latest.
-- A changed loan_amount is the balance on its day, repaid over the rest of the term, unless the loan
-- has a new start too. A premium on the balance then keeps its rate, unless another is given.
WITH versions AS (
    SELECT
        cover_id, p.start_date, v.*,
        lead(valid_from) OVER in_time AS valid_until,
        coalesce(whole_months(v.loan_start_date, p.start_date), 0) AS first_loan_age,
        CASE
            WHEN v.loan_start_date IS DISTINCT FROM lag(v.loan_start_date) OVER in_time THEN p.start_date
            WHEN abs(v.loan_amount / lag(v.loan_amount) OVER in_time - 1) > 1e-9 THEN valid_from
        END AS balance_given_on,
        coalesce(abs(v.premium - lag(v.premium) OVER in_time) > 1e-9 * v.premium, true) AS premium_is_given
    FROM cover_versions AS v JOIN policies AS p USING (cover_key)
    WINDOW in_time AS (PARTITION BY cover_key ORDER BY valid_from)
),
loans AS (
    SELECT
        *,
        last_value(balance_given_on IGNORE NULLS) OVER (PARTITION BY cover_key ORDER BY valid_from) AS given_on,
        if(given_on > start_date,
            least(greatest(first_loan_age + whole_months(start_date, given_on), 0), loan_term_months - 1), 0
        ) AS months_repaid,
        first_loan_age - months_repaid AS loan_age,
        loan_term_months - months_repaid AS term,
        greatest(deferral_months - months_repaid, 0) AS deferral,
        repayment = 'in_fine' AS is_in_fine,
        repayment = 'linear' AS is_linear,
        least(coalesce(balloon_amount, 0), coalesce(loan_amount, 0)) AS balloon
    FROM versions
),
balances AS (
    SELECT
        l.*,
        CASE WHEN premium_basis <> 'level' AND premium_type <> 'single'
            AND NOT list_contains($current::VARCHAR[], partner)
        THEN nullif(loan_balance(
            loan_amount, coalesce(l.loan_rate, 0) / 12, term, loan_age, is_in_fine, deferral, balloon, is_linear
        ), 0)
        END AS opening_balance
    FROM loans AS l JOIN (SELECT cover_id, cell FROM covers) USING (cover_id) JOIN cells USING (cell)
),
premiums AS (
    SELECT
        *,
        premium * coalesce(opening_balance / last_value(if(premium_is_given, opening_balance, NULL) IGNORE NULLS)
            OVER (PARTITION BY cover_key ORDER BY valid_from), 1) AS premium_at_issue
    FROM balances
)
SELECT
    c.* REPLACE (
        premium_months(premium_type) AS premium_months, premium_at_issue AS premium,
        v.premium_date AS premium_date, v.benefit_amount AS benefit_amount, v.loan_amount AS loan_amount,
        v.loan_rate AS loan_rate, term AS loan_term_months, loan_age AS loan_age_months,
        is_in_fine AS in_fine, is_linear AS linear, balloon AS balloon_amount,
        deferral AS deferral_months, v.insured_share AS insured_share
    ),
    valid_from, valid_until
FROM premiums AS v JOIN covers AS c USING (cover_id)
ORDER BY c.cell, c.cover_id, valid_from
