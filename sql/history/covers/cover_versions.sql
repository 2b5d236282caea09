-- A row per version of each cover that has several, as it was given, in the book's currency.
-- A change holds from its valid_from, or else from the day after the partner's last files. It replaces
-- the versions from that day on. A correction replaces the latest version.
WITH known AS (
    SELECT v.* REPLACE (
        v.premium * revaluation AS premium, v.benefit_amount * revaluation AS benefit_amount,
        v.loan_amount * revaluation AS loan_amount, v.balloon_amount * revaluation AS balloon_amount
    )
    FROM previous_cover_versions AS v JOIN known_covers USING (cover_key)
),
latest_known AS (SELECT cover_key, max(valid_from) AS known_from FROM known GROUP BY ALL),
changed AS (
    SELECT
        entry, n.cover_key, known_from,
        coalesce(premium_differs OR risk_differs, false) AND NOT is_corrected AS is_new_version,
        is_another_contract
    FROM cover_numbers AS n
    LEFT JOIN (FROM cover_matches WHERE premium_differs OR risk_differs OR is_another_contract) USING (entry)
    LEFT JOIN latest_known AS k ON k.cover_key = n.cover_key
    WHERE entry >= 0 AND (
        premium_differs OR risk_differs OR known_from NOT NULL OR entry IN (SELECT latest FROM superseded_rows)
    )
),
given AS (
    SELECT
        c.cover_key, m.start_date,
        CASE
            WHEN is_another_contract THEN getvariable('always')
            WHEN d.valid_from NOT NULL THEN d.valid_from
            WHEN is_new_version THEN earlier_known_to + 1
            ELSE coalesce(known_from, getvariable('always'))
        END AS valid_from,
        m.* EXCLUDE (cover_key, start_date)
    FROM changed AS c
    JOIN merged_covers AS m USING (entry)
    JOIN (SELECT entry, valid_from FROM delivered_covers) AS d USING (entry)
    JOIN policy_deliveries USING (partner)
    UNION ALL BY NAME
    SELECT
        cover_key, d.* REPLACE (coalesce(valid_from, getvariable('always')) AS valid_from),
        greatest(valid_from, start_date) AS premium_date
    FROM superseded_rows AS s
    JOIN delivered_covers AS d USING (entry)
    JOIN changed AS c ON c.entry = s.latest
),
delivered AS (
    SELECT cover_key, if(valid_from <= start_date, getvariable('always'), valid_from) AS holds_from, COLUMNS($version)
    FROM given
    QUALIFY row_number() OVER (PARTITION BY cover_key, holds_from ORDER BY valid_from DESC, entry) = 1
),
earlier AS (
    SELECT cover_key, valid_from AS holds_from, COLUMNS($version) FROM known SEMI JOIN cover_numbers USING (cover_key)
    UNION ALL BY NAME
    SELECT cover_key, getvariable('always') AS holds_from, COLUMNS($version)
    FROM known_covers SEMI JOIN (FROM changed WHERE known_from IS NULL) USING (cover_key)
),
kept AS (
    SELECT e.* FROM earlier AS e
    LEFT JOIN (SELECT cover_key, min(holds_from) AS replaced_from FROM delivered GROUP BY ALL) USING (cover_key)
    WHERE coalesce(holds_from < replaced_from, true)
    UNION ALL BY NAME
    FROM delivered
)
SELECT
    cover_key,
    if(holds_from = min(holds_from) OVER same_cover, getvariable('always'), holds_from) AS valid_from,
    COLUMNS($version)
FROM kept
WINDOW same_cover AS (PARTITION BY cover_key)
QUALIFY count(*) OVER same_cover > 1
