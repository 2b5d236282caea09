-- A row per delivered cover for which the same files give a later version: `latest` is that one's entry.
SELECT entry, arg_max(entry, coalesce(valid_from, DATE '-infinity')) OVER same_cover AS latest
FROM delivered_covers SEMI JOIN policy_duplicates USING (row_id)
WINDOW same_cover AS (PARTITION BY scheme_id, policy_id, insured_id, cover, start_date)
QUALIFY coalesce(valid_from, DATE '-infinity') < max(valid_from) OVER same_cover
