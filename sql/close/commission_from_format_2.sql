-- Fills in the commission paid and deferred of a close of format 2, from the terms that it stored.
CREATE TEMP TABLE commission_rates AS
SELECT
    segment, month,
    arg_max(v.commission_rate, valid_from) FILTER (valid_from <= s.terms_from OR valid_from < month) AS opening_rate,
    arg_max(v.commission_rate, valid_from) AS closing_rate
FROM (SELECT DISTINCT segment, month FROM segment_performance)
JOIN segments AS s USING (segment)
JOIN scheme_versions AS v USING (scheme_id, cover)
WHERE valid_from <= s.terms_from OR (applies_to = 'all' AND valid_from <= last_day(month))
GROUP BY segment, month;

UPDATE segment_performance AS p
SET deferred_commission = closing_rate * unearned_premium,
    commission_paid = commission + closing_rate * unearned_premium
        - opening_rate * (unearned_premium + earned_premium - written_premium + refunds)
FROM commission_rates AS r
WHERE (p.segment, p.month) = (r.segment, r.month);

UPDATE performance AS p SET commission_paid = s.commission_paid, deferred_commission = s.deferred_commission
FROM (
    SELECT basis, month, scheme_id, cover, loan_type, sum(COLUMNS(['commission_paid', 'deferred_commission']))
    FROM segment_performance GROUP BY ALL
) AS s
WHERE (p.basis, p.month, p.scheme_id, p.cover, p.loan_type) = (s.basis, s.month, s.scheme_id, s.cover, s.loan_type);

-- A booked row pays what its month paid, and that month's rate on any other premium that it booked.
CREATE TEMP TABLE past_commission AS
SELECT
    scheme_id, cover, month, max(closing_rate) AS rate, sum(commission_paid) AS paid,
    sum(commission_paid - commission) AS deferred, sum(written_premium - refunds - earned_premium) AS unearned
FROM segment_performance JOIN commission_rates USING (segment, month)
WHERE basis = 'actual'
GROUP BY ALL;

UPDATE booked AS b SET commission_paid = commission + coalesce((
    SELECT arg_max(
        rate * (b.written_premium - b.refunds - b.earned_premium) + if(p.month = b.month, deferred - rate * unearned, 0),
        p.month
    )
    FROM past_commission AS p
    WHERE (p.scheme_id, p.cover) = (b.scheme_id, b.cover) AND p.month <= b.month AND year(p.month) <= b.origin_year
), 0);

-- A year's last row takes what is left, so that `booked` adds up to `performance`.
UPDATE booked AS b SET commission_paid = b.commission_paid + coalesce(paid, 0) - booked_paid
FROM (
    SELECT scheme_id, cover, origin_year, arg_max(rowid, month) AS last_row, sum(commission_paid) AS booked_paid
    FROM booked GROUP BY ALL
)
LEFT JOIN (
    SELECT scheme_id, cover, year(month) AS origin_year, sum(paid) AS paid FROM past_commission GROUP BY ALL
) USING (scheme_id, cover, origin_year)
WHERE b.rowid = last_row;

-- The ledger's view, in each scheme's currency: commission on written premium less refunds as it was
-- booked, and each settlement of a change of rate in its own month.
INSERT INTO premium_history BY NAME
SELECT scheme_id, month, 'commission_paid' AS account, sum(amount) AS amount
FROM (
    SELECT scheme_id, month, if(account = 'commission_on_refunds', -amount, amount) AS amount
    FROM premium_history WHERE account IN ('commission_on_written_premium', 'commission_on_refunds')
    UNION ALL
    SELECT
        p.scheme_id, p.month,
        (commission_paid - coalesce(commission / nullif(earned_premium, 0), closing_rate) * (written_premium - refunds)) / x.fx
    FROM segment_performance AS p
    JOIN commission_rates USING (segment, month)
    JOIN segments AS s USING (segment)
    ASOF JOIN dated_rates AS x ON x.currency = s.currency AND p.month >= x.from_month
    WHERE basis = 'actual' AND opening_rate <> closing_rate
)
GROUP BY ALL;
DROP TABLE past_commission;
DROP TABLE commission_rates;
