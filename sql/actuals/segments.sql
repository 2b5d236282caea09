-- A row per segment: a scheme, cover, loan type and generation of terms.
SELECT DISTINCT * EXCLUDE (cell, sex, smoker, premium_rates) FROM cells ORDER BY segment
