-- Names the signer on rows of `signed_ratios` that were restored while the signature was lost.
UPDATE signed_ratios
SET signed_off_at = $signed_off_at, signed_off_by = $signed_off_by, note = $note
WHERE close_month = $close_month AND revision = $revision AND signed_off_at IS NULL
