-- A row per basis, year and scheme, as one sign-off found them.
SELECT
    $revision::INTEGER AS revision,
    $signed_off_at::TIMESTAMP AS signed_off_at,
    $signed_off_by::VARCHAR AS signed_off_by,
    $note::VARCHAR AS note,
    * EXCLUDE (close_month)
FROM kept_ratios
