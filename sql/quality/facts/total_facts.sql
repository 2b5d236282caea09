-- A row per row of the totals extract, with the columns that its rules test.
-- `owner` is its partner, and `stake` its written premium in the book's currency.
WITH offered AS (
    SELECT
        scheme_id, list(cover) AS covers,
        count(*) = 1 OR (count(premium_share) = count(*) AND abs(sum(premium_share) - 1) < 0.0011) AS has_shares
    FROM schemes GROUP BY scheme_id
),
lines AS (
    SELECT *, row_id IN (FROM copies('given_totals')) AS is_copy FROM given_totals
)
SELECT
    t.*, offered.covers, has_shares, l.partner AS owner, l.fx,
    scheme_id IN (SELECT scheme_id FROM policies) AS has_policies,
    count(*) FILTER (NOT is_copy) OVER (PARTITION BY scheme_id, period, cover) > 1
        OR (bool_or(cover IS NULL) OVER same_month AND bool_or(cover NOT NULL) OVER same_month) AS is_conflicting,
    coalesce(unearned_premium, claim_reserves, covers_in_force) NOT NULL
        AND coalesce(refunds, claims_paid, claim_count) IS NULL AS has_only_stocks,
    coalesce(written_premium, 0) * coalesce(l.fx, 1) AS stake
FROM lines AS t
LEFT JOIN offered USING (scheme_id)
LEFT JOIN listed_schemes AS l USING (scheme_id)
WINDOW same_month AS (PARTITION BY scheme_id, period)
