-- A row per cover to simulate, in shards of at most $lives lives of one partner.
-- With $sold_after, the covers sold since that day; otherwise those to run off or on claim.
WITH claims_open AS (
    SELECT
        cover_id,
        arg_max(open_month, claim_key) AS open_month,
        arg_max(open_last, claim_key) AS open_last,
        arg_max(open_entry_age, claim_key) AS open_entry_age,
        sum(open_amount ORDER BY claim_key) AS open_amount
    FROM open_claims JOIN claims USING (claim_key)
    WHERE $sold_after::DATE IS NULL
    GROUP BY cover_id
),
claims_past AS (
    SELECT person_id, count(*) AS past_claims
    FROM claims JOIN covers USING (cover_id)
    WHERE is_counted AND $sold_after::DATE IS NULL
    GROUP BY person_id
),
chosen AS (
    SELECT c.*, partner, segment, o.* EXCLUDE (cover_id)
    FROM covers AS c
    JOIN cells USING (cell)
    LEFT JOIN claims_open AS o USING (cover_id)
    WHERE CASE
        WHEN $sold_after::DATE IS NULL
            THEN least(exit_date, last_day) > $valuation_date OR open_month IS NOT NULL
        ELSE is_sale AND start_date > $sold_after AND start_date <= $valuation_date
    END
),
-- Lives of one scheme go together, so that a shard adds to few segments.
lives AS (
    SELECT
        partner, person_id,
        (row_number() OVER (PARTITION BY partner ORDER BY min(segment), person_id) - 1) // $lives
            AS shard
    FROM chosen
    GROUP BY partner, person_id
)
SELECT chosen.*, shard, past_claims
FROM chosen
JOIN lives USING (partner, person_id)
LEFT JOIN claims_past USING (person_id)
ORDER BY partner, shard, cell, cover_id
