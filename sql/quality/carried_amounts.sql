-- One row: roughly the premium written so far on the covers that are carried forward, and the cost of
-- the claims that are. They are to those rows what `stake` is to this month's.
SELECT
    (
        SELECT coalesce(sum(abs(premium) * greatest(1, ceil(
            coalesce(instalments_a_year(premium_type), 0)
            * (least(last_day, exit_date, $valuation_date) - start_date - 2) / 365.25
        ))), 0)
        FROM policies
        WHERE delivered_in < $close_month
            AND cover_key NOT IN (SELECT cover_key FROM known_covers JOIN absent_covers USING (cover_id) WHERE is_rejected)
    ) AS policies,
    (
        SELECT coalesce(sum(abs(paid + coalesce(reserve, 0))), 0) FROM claims
        WHERE delivered_in < $close_month
            AND claim_id NOT IN (SELECT claim_id FROM rejected_rows WHERE extract = 'claims' AND claim_id NOT NULL)
    ) AS claims
