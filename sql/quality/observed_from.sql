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
    SELECT partner, min(from_date) AS from_date FROM previous_observed_from GROUP BY partner
),
judged AS (
    SELECT
        partner,
        -- Earlier months have lost their exits from the extract, so they would show survivors only.
        greatest(
            coalesce(earlier.from_date, $valuation_date + 1),
            CASE WHEN first_end <= $valuation_date THEN date_trunc('month', first_end)::DATE END
        ) AS from_date,
        list_contains($in_force_only::VARCHAR[], partner)
            OR min(first_end) OVER () > $valuation_date
            -- An extract of policies in force often includes the exits of its own month.
            OR (first_end >= date_trunc('month', $valuation_date)
                AND policy_years >= $min_policy_years)
            -- A partner that starts to keep its exits still lacks the older ones.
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
