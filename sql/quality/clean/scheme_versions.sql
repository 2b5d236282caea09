-- A row per scheme, cover and day from which its terms hold, that passed the checks or is
-- carried forward.
-- The first row of a scheme and cover holds from 1900: `stated_from` is the day that it gave.
-- Covers that share their terms for life are a generation, which starts on `terms_from`. A row opens
-- one if it is for new business, or changes a term of the contract and not only a charge rate.
WITH accepted AS (
    SELECT
        *,
        (earning_rule, refund_rate, premium_basis, exclusion_days, deferred_days, deferred_type,
            max_benefit_months, premium_table, cooling_off_days, coalesce(claim_ends, 'nothing'),
            relapse_days, clawback_months) AS contract,
        if(row_number() OVER in_time = 1, getvariable('always'), valid_from) AS holds_from,
        applies_to = 'new_business' OR contract IS DISTINCT FROM lag(contract) OVER in_time
            AS opens_generation
    FROM (
        FROM scheme_facts
        WHERE row_id NOT IN (SELECT row_id FROM rejected_rows WHERE extract = 'schemes')
        UNION ALL BY NAME
        FROM carried_terms
    )
    WINDOW in_time AS (PARTITION BY scheme_id, cover ORDER BY valid_from NULLS FIRST)
)
SELECT
    scheme_id, cover, partner, country, coalesce(product, '') AS product, currency, fx,
    commission_rate, expense_rate, profit_share_rate, quota_share, reinsurance_commission_rate,
    tax_rate, earning_rule, refund_rate, premium_basis, premium_share, exclusion_days,
    deferred_days, deferred_type, max_benefit_months, max_age, loan_type, states_max_age,
    premium_table, cooling_off_days, claim_ends, relapse_days, broker_commission_rate, clawback_months,
    profit_share_pool, cedes_profit_share,
    a.valid_from AS stated_from, holds_from AS valid_from, applies_to,
    max(holds_from) FILTER (opens_generation) OVER (PARTITION BY scheme_id, cover ORDER BY holds_from)
        AS terms_from
FROM accepted AS a
ORDER BY scheme_id, cover, holds_from
