-- A row per row of the claims extract, with the columns that its rules test.
-- `owner` is its partner.
WITH matched AS (
    SELECT
        c.* REPLACE (coalesce(c.scheme_id, m.scheme_id) AS scheme_id),
        m.row_id IS NOT NULL AS policy_is_listed,
        m.holders,
        m.policy_was_rejected,
        m.cover_id,
        l.partner AS owner,
        coalesce(l.fx, 1) AS fx,
        -- Its policy may have ended before the partner's first close.
        m.row_id IS NULL AND (d.policies = 'in_force' OR d.observed_from NOT NULL) IS TRUE
            AND (c.scheme_id, c.cover) IN (SELECT (scheme_id, cover) FROM schemes) IS TRUE AS is_without_policy,
        d.claims IS DISTINCT FROM 'in_force' AND d.claims IS DISTINCT FROM 'changes' AS has_all_payments,
        c.status IS DISTINCT FROM 'declined' AS is_accepted,
        list_contains(getvariable('lump_sum_covers'), c.cover) AS is_lump_sum,
        c.row_id IN (FROM copies('given_claims')) AS is_copy
    FROM given_claims c
    LEFT JOIN claim_matches m USING (row_id)
    LEFT JOIN listed_schemes l ON l.scheme_id = coalesce(c.scheme_id, m.scheme_id)
    LEFT JOIN policy_deliveries d ON d.partner = l.partner
),
cover_terms AS (
    SELECT
        cover_id, person_id, start_date, exclusion_days, deferred_days, max_benefit_months,
        benefit_amount, coalesce(claim_ends, 'nothing') AS claim_ends,
        cover_key IN (SELECT cover_key FROM cover_versions) AS has_versions,
        coalesce(exit_date, last_day) AS last_covered,
        insured_share * loan_amount AS insured_loan,
        repayment = 'linear' AS is_linear,
        least(greatest(loan_rate, 0), 1) / 12 AS monthly_rate,
        greatest(loan_term_months - deferral_months, 1) AS instalments
    FROM policies
    JOIN terms_by_start USING (scheme_id, cover)
    WHERE cover_id IN (SELECT cover_id FROM claim_matches)
        AND start_date >= starts_from AND start_date < starts_until
),
paid_out AS (
    SELECT
        m.row_id,
        sum(amount) AS in_all,
        coalesce(sum(amount) FILTER (payment_date <= getvariable('valuation_date')), 0) AS by_close,
        sum(amount / copies) AS without_copies
    FROM (
        SELECT *, count(*) OVER (PARTITION BY claim_id, scheme_id, payment_date, amount) AS copies
        FROM typed_payments
    ) p
    JOIN matched m ON m.claim_id = p.claim_id AND coalesce(m.scheme_id = p.scheme_id, true)
    GROUP BY m.row_id
),
-- Counted on a few columns: each window sorts all that it is given.
counts AS (
    SELECT
        row_id,
        is_accepted AND cover_id IS NOT NULL AND list_contains(getvariable('death_covers'), cover) AS is_death,
        count(DISTINCT event_date) FILTER (is_death) OVER (PARTITION BY person_id) AS death_dates,
        count(*) FILTER (NOT is_copy AND claim_id NOT NULL) OVER (PARTITION BY owner, claim_id) AS rows_with_number,
        -- `versions` counts those of them that may be this claim: they have its policy or its event date.
        CASE WHEN claim_id IS NOT NULL THEN greatest(
            count(*) FILTER (NOT is_copy) OVER (PARTITION BY owner, claim_id, policy_id),
            count(*) FILTER (NOT is_copy) OVER (PARTITION BY owner, claim_id, event_date)
        ) END AS versions,
        count(DISTINCT claim_id) FILTER (is_accepted) OVER (PARTITION BY cover_id, event_date)
            AS claims_on_event
    FROM matched LEFT JOIN cover_terms USING (cover_id)
)
SELECT
    m.*,
    last_covered,
    exclusion_days,
    CASE
        WHEN status = 'pending' THEN 'open'
        WHEN status IS NOT NULL THEN status
        WHEN reserve > 0 THEN 'open'
        WHEN reserve IS NOT NULL OR end_date <= getvariable('valuation_date') OR (is_lump_sum AND paid <> 0)
            THEN 'closed'
        ELSE 'open'
    END AS resolved_status,
    -- Closed with nothing paid, and not known to have outlasted the deferred period.
    NOT is_lump_sum AND resolved_status = 'closed' AND paid = 0 AND coalesce(reserve, 0) = 0
        AND coalesce(end_date - event_date < deferred_days, true) AS is_nil,
    event_date - start_date AS days_from_start,
    event_date - last_covered AS days_late,
    -- The most that the claim can pay. With a loan, it comes from the initial amount or the first
    -- instalment, neither of which is ever exceeded.
    CASE
        WHEN has_versions THEN NULL
        WHEN is_lump_sum THEN coalesce(benefit_amount, insured_loan)
        ELSE max_benefit_months
            * coalesce(benefit_amount, loan_instalment(insured_loan, monthly_rate, instalments, 0, false, 0, 0, is_linear))
    END AS most_payable,
    claim_ends <> 'nothing' AND status IS DISTINCT FROM 'pending' AS ends_its_cover,
    counts.* EXCLUDE (row_id),
    if(has_all_payments, least(abs(paid - in_all), abs(paid - by_close), abs(paid - without_copies)), NULL)
        AS payments_gap,
    abs(paid - without_copies) < least(abs(paid - in_all), 1) AS adds_up_without_copies,
    -- `stake` is the claim's incurred cost, in the book's currency.
    (paid + if(is_accepted, coalesce(reserve, 0), 0)) * fx AS stake
FROM matched m
JOIN counts USING (row_id)
LEFT JOIN cover_terms USING (cover_id)
LEFT JOIN paid_out USING (row_id)
