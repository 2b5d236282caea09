-- Whether a known amount has changed, by more than converting it can.
CREATE OR REPLACE TEMP MACRO differs(given, known) AS
known IS NOT NULL AND coalesce(abs(given - known) > 1e-9 * abs(known), true)
