-- A row per row of the policies extract, with the columns that its rules test.
-- `owner` is its partner.
SELECT
    p.*,
    s.partner AS owner,
    s.fx,
    s.scheme_id IS NOT NULL AS scheme_is_listed,
    s.is_faulty AS scheme_is_faulty,
    t.scheme_id IS NOT NULL AS has_terms,
    t.* EXCLUDE (scheme_id, cover, on_balance, starts_until),
    t.on_balance AND premium_type <> 'single' AS follows_balance,
    coalesce(loan_amount > 0 AND sold_end IS NOT NULL, false) AS has_loan,
    benefit_amount IS NULL
        AND ((pays_lump_sum AND lump_sum IS NULL) OR (pays_monthly AND monthly_benefit IS NULL))
        AS lacks_benefit,
    d.is_copy,
    d.is_conflicting,
    c.has_two_births,
    c.has_two_deaths,
    c.is_several_people,
    -- `stake` is roughly the premium written so far, in the book's currency, so that monthly and
    -- single premiums are comparable. Where the dates make no sense, it is one year's premium.
    premium * coalesce(s.fx, 1) * greatest(1, ceil(
        coalesce(instalments_a_year(premium_type), 0)
        * CASE
            WHEN start_date >= DATE '1940-01-01' AND coalesce(least(sold_end, exit_date), start_date) >= start_date - 1
                THEN (least(sold_end, exit_date, getvariable('valuation_date')) - start_date - 2) / 365.25
            ELSE 1
        END
    )) AS stake
FROM dated_policies p
LEFT JOIN listed_schemes s ON s.scheme_id = p.scheme_id
LEFT JOIN scheme_terms t ON t.scheme_id = p.scheme_id AND t.cover = coalesce(p.cover, '*')
    AND coalesce(p.start_date, getvariable('valuation_date')) >= t.starts_from
    AND (coalesce(p.start_date, getvariable('valuation_date')) < t.starts_until OR year(t.starts_until) = 9999)
LEFT JOIN policy_duplicates d ON d.row_id = p.row_id
LEFT JOIN person_conflicts c ON c.person = CASE
    WHEN insured_id IS NULL THEN hash(p.scheme_id, policy_id, 0) ELSE hash(s.partner, insured_id)
END
