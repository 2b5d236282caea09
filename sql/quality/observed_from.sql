-- A row per scheme: the day from which its experience may be used, or NULL if its history is complete.
WITH partners AS (
    SELECT
        partner,
        min(coalesce(exit_date, last_day)) AS first_end,
        sum(greatest($valuation_date - start_date, 0)) FILTER (cover_id = person_id) / 365.25
            AS policy_years
    FROM policies
    JOIN schemes USING (scheme_id, cover)
    GROUP BY partner
),
earlier AS (
    SELECT partner, min(from_date) AS from_date FROM earlier_observed_from GROUP BY partner
),
judged AS (
    SELECT
        partner,
        -- Months whose exits have left the snapshot would show survivors only.
        greatest(
            coalesce(earlier.from_date, $valuation_date + 1),
            CASE WHEN first_end <= $valuation_date THEN date_trunc('month', first_end)::DATE END
        ) AS from_date,
        list_contains($in_force_only::VARCHAR[], partner)
            OR min(first_end) OVER () > $valuation_date
            -- Such snapshots often show the month's own exits.
            OR (first_end >= date_trunc('month', $valuation_date) AND policy_years >= $telling_policy_years)
            -- Keeping exits from now on does not bring back the older ones.
            OR first_end >= earlier.from_date - INTERVAL 1 MONTH
            AS is_incomplete
    FROM partners
    LEFT JOIN earlier USING (partner)
)
SELECT DISTINCT
    scheme_id,
    partner,
    CASE WHEN is_incomplete AND NOT list_contains($complete::VARCHAR[], partner) THEN from_date END
        AS from_date
FROM schemes
LEFT JOIN judged USING (partner)
ORDER BY scheme_id
