-- A row per scheme and cover that passed the checks.
SELECT
    scheme_id, cover, partner, country, coalesce(product, '') AS product, currency, fx,
    commission_rate, expense_rate, profit_share_rate, quota_share, reinsurance_commission_rate,
    tax_rate, earning_rule, refund_rate, premium_basis, premium_share, exclusion_days,
    deferred_days, deferred_type, max_benefit_months, max_age, loan_type
FROM scheme_facts
WHERE row_id NOT IN (SELECT row_id FROM rejected_rows WHERE extract = 'schemes')
ORDER BY scheme_id, cover
