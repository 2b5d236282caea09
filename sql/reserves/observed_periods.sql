-- A row per scheme and cover: the days whose claims and lapses count as experience.
SELECT
    COLUMNS(['country', 'partner', 'scheme_id', 'cover'])::VARCHAR,
    COLUMNS(['claims_from', 'claims_to', 'exits_from', 'exits_to'])::DATE,
    mass_lapses::VARCHAR AS mass_lapses, share_received::DOUBLE AS share_received,
    is_truncated::BOOLEAN AS is_truncated,
    COLUMNS(['months_late', 'months_thin'])::INTEGER
FROM found_periods
ORDER BY scheme_id, cover
