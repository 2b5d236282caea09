-- A row per segment: a scheme, cover and loan type that has policies, with its terms.
SELECT DISTINCT * EXCLUDE (cell, sex, smoker) FROM cells ORDER BY segment
