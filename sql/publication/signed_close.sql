-- Marks the month's row of `closes` as signed, if it is that of the close that was signed.
UPDATE closes
SET revision = $revision, signed_off_at = $signed_off_at, signed_off_by = $signed_off_by
WHERE close_month = $close_month AND published_at = $closed_at::TIMESTAMP
