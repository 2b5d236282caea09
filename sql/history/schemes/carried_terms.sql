-- The previous close's rows of terms that this month's schemes extract leaves out: all those of a
-- scheme that has business, and those that come before a scheme's first dated row.
WITH listed AS (
    SELECT
        scheme_id, cover, min(partner) AS partner, min(country) AS country, min(product) AS product,
        min(currency) AS currency, min(coalesce(valid_from, getvariable('always'))) AS first_day
    FROM scheme_facts
    WHERE row_id NOT IN (SELECT row_id FROM rejected_rows WHERE extract = 'schemes')
    GROUP BY ALL
),
kept AS (
    SELECT p.* REPLACE (
        coalesce(l.partner, p.partner) AS partner, coalesce(l.country, p.country) AS country,
        if(l.scheme_id IS NULL, p.product, l.product) AS product,
        coalesce(l.currency, p.currency) AS currency
    )
    FROM previous_scheme_versions AS p
    LEFT JOIN listed AS l USING (scheme_id, cover)
    WHERE coalesce(stated_from, getvariable('always')) < first_day OR (
        NOT EXISTS (FROM typed_schemes AS t WHERE t.scheme_id = p.scheme_id)
        AND p.scheme_id IN (
            SELECT scheme_id FROM previous_policies UNION SELECT scheme_id FROM previous_claims
            UNION SELECT scheme_id FROM previous_totals
        )
        AND p.partner NOT IN (SELECT partner FROM declared_deliveries WHERE withdrawn)
    )
)
SELECT k.* EXCLUDE (stated_from, fx), stated_from AS valid_from, x.fx
FROM kept AS k LEFT JOIN exchange_rates AS x USING (currency)
