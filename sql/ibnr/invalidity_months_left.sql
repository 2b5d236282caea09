-- A row per segment of the $covers: the mean months that those in force in the last year had to run.
SELECT segment, greatest(1, ceil(avg(date_diff('month', $valuation_date, last_day))))::INTEGER AS months
FROM covers JOIN cells USING (cell)
WHERE list_contains($covers::VARCHAR[], cover::VARCHAR) AND least(exit_date, last_day) > $valuation_date - 365
GROUP BY segment
