-- The month's rows of `ratios_by_scheme`: none unless they are of the close made at $closed_at.
SELECT r.*
FROM ratios_by_scheme AS r JOIN closes USING (close_month)
WHERE close_month = $close_month AND published_at = $closed_at::TIMESTAMP
