-- A row per block of business (`basis`), year and scheme: the ratios kept at one sign-off.
SELECT
    $revision::INTEGER AS revision,
    $signed_off_at::TIMESTAMP AS signed_off_at,
    $signed_off_by::VARCHAR AS signed_off_by,
    $note::VARCHAR AS note,
    * EXCLUDE (close_month)
FROM kept_ratios
