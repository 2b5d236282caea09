-- A row per scheme and cover that passed the checks, on the terms of a cover sold at the close.
SELECT * EXCLUDE (states_max_age, stated_from, valid_from, applies_to, terms_from)
FROM scheme_versions
WHERE valid_from <= $valuation_date
QUALIFY valid_from = max(valid_from) OVER (PARTITION BY scheme_id, cover)
ORDER BY scheme_id, cover
