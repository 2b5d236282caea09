closes:
  comment: A row per published close.
  columns:
    published_at: [TIMESTAMP, "When the close was published, in UTC."]
    version: [VARCHAR, The version of Lossbook that made it.]
    format_version: [INTEGER, The version of the marts' format.]
    inputs_hash: [VARCHAR, SHA-256 over the names and contents of the extracts and rate tables.]
    settings_hash: [VARCHAR, SHA-256 of the settings.]
    currency: [VARCHAR, The currency of every amount but the reconciliation's.]
    profitable_below: [DOUBLE, A combined ratio under this is profitable.]
    unacceptable_above: [DOUBLE, A combined ratio over this is unacceptable.]
    settings: [VARCHAR, "The settings used, defaults included, as JSON."]
    previous_month: [VARCHAR, The close that its movements and bridge start from.]
    revision: [INTEGER, "1, plus the number of times that the month was restated after sign-off."]
    signed_off_at: [TIMESTAMP, "When these figures were signed off, in UTC. NULL until then."]
    signed_off_by: [VARCHAR, Who signed them off.]
    book: [VARCHAR, "The book's name: the setting, or else that of its folder."]
run_steps:
  comment: A row per step of the close.
  columns:
    step: [VARCHAR, The Dagster asset's name.]
    seconds: [DOUBLE, Time that the step took.]
    row_count: [BIGINT, Rows in the main table that it wrote.]
signed_ratios:
  comment: A row per sign-off, block (`basis`), year and scheme. Restating a close leaves these as signed.
  columns:
    revision: [INTEGER, The revision of the close that was signed.]
    signed_off_at: [TIMESTAMP, "When it was signed off, in UTC."]
    signed_off_by: [VARCHAR, Who signed it off.]
    note: [VARCHAR, What they noted.]
    basis:
    year:
    country:
    partner:
    scheme_id:
    earned_premium:
    claims_incurred:
    loss_ratio:
    combined_ratio:
    net_loss_ratio:
    net_combined_ratio:
