-- A row per statement year, profit-share account, accident year and scheme. Earlier statement years
-- stay, under the schemes' latest codes and partners.
WITH results AS (
    SELECT * REPLACE (scheme_id::VARCHAR AS scheme_id)
    FROM account_results JOIN statement_years USING (year)
    UNION ALL BY NAME
    SELECT e.* EXCLUDE (partner) REPLACE (coalesce(new_id, scheme_id) AS scheme_id)
    FROM earlier_profit_share_results AS e LEFT JOIN migrated_schemes ON old_id = scheme_id
    WHERE statement_year < year($valuation_date)
)
SELECT
    statement_year, account::INTEGER AS account, year::INTEGER AS year, partner, scheme_id,
    sum(COLUMNS(* EXCLUDE (statement_year, account, year, partner, scheme_id)))
FROM results JOIN scheme_partners USING (scheme_id)
GROUP BY ALL
ORDER BY statement_year, account, year, scheme_id
