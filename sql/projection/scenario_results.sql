-- A row per block (the column `basis`), year, scheme and cover, for one scenario.
SELECT
    $scenario AS scenario, basis::VARCHAR AS basis, month // 12 AS year,
    country, partner, scheme_id, cover,
    sum(COLUMNS([
        'exposure_years', 'written_premium', 'refunds', 'earned_premium', 'claim_count',
        'claims_incurred', 'ibnr', 'commission', 'expenses', 'profit_share', 'ceded_premium',
        'ceded_claims', 'reinsurance_commission', 'ceded_profit_share'
    ]))
FROM charged_flows JOIN segments USING (segment)
GROUP BY ALL
ORDER BY ALL
