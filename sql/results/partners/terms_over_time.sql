-- A row per scheme, cover and date from which its terms hold. The first terms have no date.
SELECT
    country, partner, scheme_id, cover,
    nullif(valid_from, min(valid_from) OVER (PARTITION BY scheme_id, cover)) AS valid_from,
    applies_to, currency, commission_rate, broker_commission_rate, expense_rate, profit_share_rate,
    profit_share_pool, quota_share, deferred_days, max_benefit_months
FROM scheme_versions
ORDER BY scheme_id, cover, valid_from NULLS FIRST
