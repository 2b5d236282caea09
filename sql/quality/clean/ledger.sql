-- A row per row of the ledger that passed the checks, in its own currency.
-- A country or partner takes the schemes' spelling, if only case or accents differ.
SELECT
    period, account,
    coalesce((
        SELECT arg_min(s.country, (s.country <> f.country, s.country)) FROM schemes s
        WHERE lower(strip_accents(s.country)) = lower(strip_accents(f.country))
    ), country) AS country,
    coalesce((
        SELECT arg_min(s.partner, (s.partner <> f.partner, s.partner)) FROM schemes s
        WHERE lower(strip_accents(s.partner)) = lower(strip_accents(f.partner))
    ), partner) AS partner,
    scheme_id, currency, fx, amount
FROM ledger_facts f
WHERE row_id NOT IN (SELECT row_id FROM rejected_rows WHERE extract = 'ledger')
ORDER BY ALL
