-- A row per value of some dimensions, block (the column `basis`), year, scheme and cover.
SELECT
    {dimensions}, ($blocks)[basis + 1], year::INTEGER, country, partner, scheme_id, cover::VARCHAR,
    fsum(COLUMNS($flows))
FROM yearly_flows JOIN labels USING (value) JOIN segments USING (segment)
WHERE breakdown = $breakdown
GROUP BY ALL
ORDER BY ALL
