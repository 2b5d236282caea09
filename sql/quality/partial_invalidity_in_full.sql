-- A row per scheme: its partial invalidity covers in force that pay the loan's whole instalment, or as
-- much as the same person's invalidity cover.
SELECT p.scheme_id, count(*) AS covers
FROM (FROM policies WHERE cover = 'partial_invalidity') AS p
LEFT JOIN (FROM policies WHERE cover = 'invalidity') AS total USING (scheme_id, policy_id, person_id, start_date)
WHERE coalesce(p.exit_date, p.last_day) > $valuation_date AND if(
    p.benefit_amount IS NULL,
    p.insured_share >= coalesce(total.insured_share, 1),
    p.benefit_amount >= total.benefit_amount
)
GROUP BY ALL
ORDER BY ALL
