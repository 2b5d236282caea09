-- A row per cell: a scheme, cover, loan type, generation of terms, sex and smoker status, with the
-- terms of its contracts. A generation has cells if it has policies, or if future sales will join it.
-- Charge rates change by month, and are in `scheme_versions`.
WITH generations AS (
    SELECT
        *,
        lead(terms_from, 1, DATE '9999-12-31') OVER (PARTITION BY scheme_id, cover ORDER BY terms_from)
            AS terms_until
    FROM scheme_versions
    WHERE valid_from = terms_from
),
sold AS (
    SELECT DISTINCT scheme_id, cover, coalesce(t.loan_type, 'none') AS loan_type, sex, smoker, start_date
    FROM all_covers LEFT JOIN loan_types AS t USING (scheme_id, policy_id)
),
kinds AS (
    SELECT DISTINCT scheme_id, cover, sold.loan_type, sex, smoker, terms_from
    FROM sold JOIN generations USING (scheme_id, cover)
    WHERE terms_until > $valuation_date OR (start_date >= terms_from AND start_date < terms_until)
)
SELECT
    (row_number() OVER (ORDER BY scheme_id, cover, k.loan_type, terms_from, k.sex, k.smoker) - 1)::INTEGER
        AS cell,
    (dense_rank() OVER (ORDER BY scheme_id, cover, k.loan_type, terms_from) - 1)::INTEGER AS segment,
    k.*, terms_until, s.partner, s.country, s.product, s.currency, s.fx,
    g.earning_rule, g.refund_rate, g.premium_basis, g.exclusion_days, g.deferred_days,
    g.deferred_type, g.max_benefit_months, g.cooling_off_days, g.relapse_days, g.clawback_months,
    coalesce(g.claim_ends, 'nothing') AS claim_ends, g.premium_table, r.premium_rates
FROM kinds AS k
JOIN generations AS g USING (scheme_id, cover, terms_from)
JOIN schemes AS s USING (scheme_id, cover)
LEFT JOIN premium_rates AS r
    ON g.premium_basis = 'attained_age' AND r.premium_table = g.premium_table AND (r.sex, r.smoker) = (k.sex, k.smoker)
ORDER BY cell
