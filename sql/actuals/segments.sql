-- A row per scheme, cover and loan type that has a cover, with its terms.
SELECT DISTINCT * EXCLUDE (cell, sex, smoker) FROM cells ORDER BY segment
