-- A row per scheme and cover: covers and yearly premium in force, from the previous close to this.
-- No movement is a balancing item. Corrections are the opening position in this close's extracts,
-- less the one in the previous close's. A renewal is not new: it is set against the expiries.
WITH now AS (
    SELECT
        scheme_id, cover,
        start_date <= $opening_date AS had_started,
        term_number > 0 AS is_renewal,
        CASE
            WHEN last_covered > $valuation_date THEN 'closing'
            WHEN exit_reason IS NULL THEN 'expired'
            WHEN exit_reason = 'death' THEN 'died'
            ELSE 'lapsed'
        END AS outcome,
        count(*) AS covers,
        sum(yearly_premium) AS premium
    FROM cover_states('policies')
    WHERE start_date <= $valuation_date AND (start_date > $opening_date OR last_covered > $opening_date)
    GROUP BY ALL
),
was AS (
    SELECT scheme_id, cover, count(*) AS covers, sum(yearly_premium) AS premium
    FROM cover_states('previous_policies')
    WHERE start_date <= $opening_date AND last_covered > $opening_date
    GROUP BY ALL
),
entries AS (
    SELECT scheme_id, cover, 'opening' AS movement, covers, premium FROM was
    UNION ALL
    SELECT scheme_id, cover, 'corrections', -covers, -premium FROM was
    UNION ALL
    SELECT scheme_id, cover, CASE
        WHEN NOT had_started THEN if(is_renewal, 'renewed', 'new')
        WHEN $previous_month::VARCHAR IS NULL THEN 'opening'
        ELSE 'corrections'
    END, covers, premium FROM now
    UNION ALL
    SELECT scheme_id, cover, outcome, covers, premium FROM now
    UNION ALL
    SELECT scheme_id, cover, 'expired', -covers, -premium FROM now WHERE is_renewal AND NOT had_started
),
totals AS (
    PIVOT entries
    ON movement IN ('opening', 'new', 'lapsed', 'died', 'expired', 'corrections', 'closing', 'renewed')
    USING sum(covers) AS covers, sum(premium) AS premium
    GROUP BY scheme_id, cover
)
SELECT
    $previous_month::VARCHAR AS previous_month,
    coalesce(s.country, e.country) AS country,
    coalesce(s.partner, e.partner) AS partner,
    scheme_id, cover,
    coalesce(COLUMNS('.*_covers$'), 0)::BIGINT AS "\0",
    round(coalesce(COLUMNS('.*_premium$'), 0), 6) + 0.0 AS "\0"
FROM totals
LEFT JOIN schemes s USING (scheme_id, cover)
LEFT JOIN previous_schemes e USING (scheme_id, cover)
ORDER BY scheme_id, cover
