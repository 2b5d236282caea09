-- A row per cover that a row of the policies extract stands for, accepted or not, in the book's currency.
-- `entry` numbers it.
WITH offers AS (
    -- The covers that a row stands for, by band of entry age: the cover that it names or, if it
    -- names none ('*'), all the scheme's covers whose max_age it is under, sharing the premium.
    SELECT scheme_id, starts_from, cover AS named, cover, max_age, 0 AS from_age, max_age AS to_age,
        1.0::DOUBLE AS share, true AS is_first_cover
    FROM terms_by_start
    UNION ALL
    SELECT scheme_id, starts_from, '*', s.cover, s.max_age, b.from_age, b.to_age,
        coalesce(s.premium_share / nullif(sum(s.premium_share) OVER band, 0), 1 / count(*) OVER band),
        s.cover = min(s.cover) OVER band
    FROM terms_by_start s
    JOIN (
        SELECT scheme_id, starts_from, max_age AS to_age,
            lag(max_age, 1, 0) OVER (PARTITION BY scheme_id, starts_from ORDER BY max_age) AS from_age
        FROM (SELECT DISTINCT scheme_id, starts_from, max_age FROM terms_by_start WHERE on_sale)
    ) b USING (scheme_id, starts_from)
    WHERE s.on_sale AND b.to_age <= s.max_age
    WINDOW band AS (PARTITION BY scheme_id, starts_from, b.to_age)
)
SELECT
    p.scheme_id, policy_id, insured_id, o.cover,
    born AS birth_date,
    coalesce(sex, 'U') AS sex,
    coalesce(smoker, 'unknown') AS smoker,
    start_date,
    least(sold_end, (born + to_years(o.max_age))::DATE - 1) AS last_day,
    exit_date AS stated_exit_date,
    exit_reason AS stated_exit_reason,
    premium_type,
    premium * o.share * fx AS premium,
    fx * coalesce(
        CASE WHEN list_contains(getvariable('lump_sum_covers'), o.cover) THEN lump_sum ELSE monthly_benefit END,
        benefit_amount
    ) AS benefit_amount,
    nullif(loan_amount, 0) * fx AS loan_amount,
    loan_rate,
    CASE
        WHEN loan_term_months BETWEEN 1 AND 1200 THEN loan_term_months
        WHEN has_loan THEN least(1200, greatest(1, round(
            (sold_end + 1 - coalesce(loan_start_date, start_date)) * 12 / 365.25
        )))::INTEGER
    END AS loan_term_months,
    loan_start_date, if(p.repayment = 'annuity' AND p.balloon_amount > 0, 'balloon', repayment) AS repayment,
    if(p.repayment = 'in_fine', NULL, nullif(balloon_amount, 0) * fx) AS balloon_amount,
    deferral_months, insured_share, loan_type, dimensions, file, line,
    valid_from, o.is_first_cover, row_id, owner AS partner,
    len(getvariable('covers')) * row_id + list_position(getvariable('covers'), o.cover) AS entry
FROM policy_facts p
JOIN offers o ON o.scheme_id = p.scheme_id AND o.starts_from = p.starts_from
    AND o.named = coalesce(p.cover, '*') AND age_at_start >= o.from_age AND age_at_start < o.to_age
