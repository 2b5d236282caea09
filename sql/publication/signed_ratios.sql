-- Adds one sign-off to `signed_ratios`, unless it is there: a row per block (`basis`), year and scheme.
INSERT INTO signed_ratios BY NAME
SELECT
    close_month, basis, year, country, partner, scheme_id, earned_premium, claims_incurred,
    loss_ratio, combined_ratio, net_loss_ratio, net_combined_ratio,
    $revision::INTEGER AS revision,
    $signed_off_at::TIMESTAMP AS signed_off_at,
    $signed_off_by::VARCHAR AS signed_off_by,
    $note::VARCHAR AS note
FROM kept_ratios
WHERE NOT EXISTS (
    FROM signed_ratios AS s WHERE s.close_month = $close_month AND s.revision = $revision::INTEGER
)
