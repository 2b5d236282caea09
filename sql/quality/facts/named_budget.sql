-- A row per row of the budget extract and, with no row_id, per line of the previous close's budget.
-- Names take the schemes' spelling, "Total" is a blank, and a scheme gives its partner and country.
WITH known AS (
    SELECT DISTINCT ON (scheme_id) scheme_id, partner, country FROM schemes
),
spellings AS (
    SELECT key, name, lower(strip_accents(name)) AS plain
    FROM (SELECT DISTINCT * FROM (UNPIVOT known ON country, partner, scheme_id INTO NAME key VALUE name))
),
renamed AS (
    SELECT was.partner, min(known.partner) AS new_name
    FROM previous_schemes AS was JOIN known USING (scheme_id)
    WHERE was.partner NOT IN (SELECT partner FROM known)
    GROUP BY was.partner HAVING count(DISTINCT known.partner) = 1
),
rows AS (
    SELECT *, $close_month AS delivered_in FROM given_budget
    UNION ALL BY NAME
    SELECT b.* EXCLUDE (stated_country, partner), stated_country AS country, coalesce(new_name, partner) AS partner
    FROM previous_budget AS b LEFT JOIN renamed USING (partner)
),
labels AS (
    SELECT
        key, label,
        arg_min(name, (name <> label, name)) AS known_name,
        known_name IS NULL AND regexp_full_match(
            lower(label), '((grand|sub|sous)[ -]?)?(totals?|totaux|totale|sum|somme)( g.n.ral)?|all|tous|ensemble|\*|-'
        ) AS means_all,
        known_name IS NULL AND NOT means_all
            AND regexp_matches(lower(label), '\b(sub)?(totals?|totaux|totale)\b|^(all|tous) ') AS is_subtotal,
        if(means_all, NULL, coalesce(known_name, label)) AS spelt
    FROM (
        SELECT DISTINCT key, label
        FROM (UNPIVOT (SELECT country, partner, scheme_id FROM rows) ON country, partner, scheme_id INTO NAME key VALUE label)
    )
    LEFT JOIN (SELECT key AS of_key, name, plain FROM spellings) ON of_key = key AND plain = lower(strip_accents(label))
    GROUP BY key, label
),
partners AS (
    SELECT partner, list(DISTINCT country) AS countries FROM known GROUP BY partner
)
SELECT
    r.* REPLACE (
        s.spelt AS scheme_id,
        coalesce(known.partner, p.spelt) AS partner,
        coalesce(known.country, c.spelt, if(len(countries) = 1, countries[1], NULL)) AS country
    ),
    c.spelt AS stated_country,
    coalesce(c.is_subtotal, false) OR coalesce(p.is_subtotal, false) OR coalesce(s.is_subtotal, false) AS is_subtotal,
    s.spelt NOT NULL AND known.scheme_id IS NULL AS is_unknown_scheme,
    known.scheme_id IS NULL AND p.spelt NOT NULL AND p.known_name IS NULL AS is_unknown_partner,
    known.scheme_id IS NULL AND c.spelt NOT NULL
        AND (c.known_name IS NULL OR NOT list_contains(countries, c.spelt)) AS is_unknown_country,
    known.partner <> p.spelt AS has_other_partner,
    known.country <> c.spelt AS has_other_country
FROM rows AS r
LEFT JOIN labels AS c ON c.key = 'country' AND c.label = r.country
LEFT JOIN labels AS p ON p.key = 'partner' AND p.label = r.partner
LEFT JOIN labels AS s ON s.key = 'scheme_id' AND s.label = r.scheme_id
LEFT JOIN known ON known.scheme_id = s.spelt
LEFT JOIN partners ON partners.partner = p.spelt
