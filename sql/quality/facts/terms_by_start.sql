-- A row per scheme, cover and span of start dates in which none of the scheme's terms change.
-- A cover that the scheme added later is not `on_sale` in earlier spans, unless none is.
WITH spans AS (
    SELECT
        scheme_id, starts_from,
        lead(starts_from, 1, DATE '9999-12-31') OVER (PARTITION BY scheme_id ORDER BY starts_from)
            AS starts_until
    FROM (
        SELECT DISTINCT scheme_id, unnest([valid_from, coalesce(stated_from, valid_from)]) AS starts_from
        FROM scheme_versions
    )
)
SELECT
    v.*, starts_until,
    if(starts_from = getvariable('always'), DATE '0001-01-01', starts_from) AS starts_from,
    coalesce(stated_from, valid_from) <= greatest(
        s.starts_from, min(coalesce(stated_from, valid_from)) OVER (PARTITION BY s.scheme_id, s.starts_from)
    ) AS on_sale
FROM (FROM spans JOIN (SELECT DISTINCT scheme_id, cover FROM scheme_versions) USING (scheme_id)) AS s
ASOF JOIN scheme_versions AS v
    ON v.scheme_id = s.scheme_id AND v.cover = s.cover AND s.starts_from >= v.valid_from
