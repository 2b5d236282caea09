-- A row per row of the claims extract whose policy number is in the policies extract, or carried forward.
-- `holders` counts the pairs of scheme and insured that have that number and the cover. Rejected
-- policies count too: a claim on one must not pass to another with its number.
WITH listed AS (
    SELECT
        c.row_id,
        p.scheme_id,
        p.insured_id,
        s.partner,
        coalesce(p.cover = c.cover, list_contains(s.covers, c.cover), true) AS has_cover,
        r.rule <> 'duplicate_row' AS is_rejected
    FROM given_claims c
    JOIN (
        SELECT rowid AS row_id, scheme_id, policy_id, insured_id, cover FROM typed_policies
        UNION ALL
        SELECT NULL, scheme_id, policy_id, insured_id, cover FROM policies WHERE delivered_in < $close_month
    ) p ON p.policy_id = c.policy_id
        AND coalesce(p.scheme_id = c.scheme_id, true)
        AND coalesce(p.insured_id = c.insured_id, true)
    LEFT JOIN listed_schemes s ON s.scheme_id = p.scheme_id
    LEFT JOIN rejected_rows r ON r.extract = 'policies' AND r.row_id = p.row_id
),
holders AS (
    SELECT
        row_id,
        count(DISTINCT (scheme_id, insured_id)) FILTER (has_cover) AS holders,
        coalesce(bool_or(is_rejected AND has_cover), false) AS policy_was_rejected,
        CASE
            WHEN count(DISTINCT scheme_id) FILTER (has_cover) = 1 THEN min(scheme_id) FILTER (has_cover)
            WHEN count(DISTINCT scheme_id) = 1 THEN min(scheme_id)
        END AS scheme_id
    FROM listed
    GROUP BY row_id
),
accepted AS (
    SELECT
        c.row_id,
        -- Among a cover's renewals, the one in force, or else the last that had started.
        arg_min(p.cover_id, (
            c.event_date NOT BETWEEN p.start_date AND coalesce(p.exit_date, p.last_day),
            c.event_date < p.start_date, abs(c.event_date - p.start_date), p.cover_id
        )) AS cover_id
    FROM given_claims c
    JOIN policies p ON p.policy_id = c.policy_id AND p.cover = c.cover
        AND coalesce(p.scheme_id = c.scheme_id, true)
        AND coalesce(p.insured_id = c.insured_id, true)
    GROUP BY c.row_id
)
SELECT * FROM holders LEFT JOIN accepted USING (row_id)
