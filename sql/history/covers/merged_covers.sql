-- Every cover of this close, delivered or carried forward, before it is numbered.
-- A premium that has not changed keeps `premium_date`, the close at which it was first given.
SELECT
    d.* EXCLUDE (row_id, valid_from) REPLACE (if(follows_balance, known_premium, premium) AS premium),
    cover_key,
    if(premium_differs OR risk_differs OR cover_key IS NULL, getvariable('valuation_date'), known_premium_date)
        AS premium_date,
    strftime(getvariable('valuation_date'), '%Y-%m') AS delivered_in
FROM (FROM delivered_covers ANTI JOIN superseded_rows USING (entry)) AS d
LEFT JOIN cover_matches USING (entry)
UNION ALL BY NAME
SELECT
    k.* EXCLUDE (cover_id, term_number, exit_date, exit_reason, revaluation, last_covered) REPLACE (
        if(fate = 'left', getvariable('valuation_date'), missing_at) AS missing_at,
        if(fate = 'left', middle_day, assumed_lapse_date) AS assumed_lapse_date
    ),
    -1 - cover_id::BIGINT AS entry,
    false AS is_first_cover
FROM known_covers AS k JOIN absent_covers USING (cover_id)
WHERE fate <> 'withdrawn'
