closes:
  comment: A row per published close.
  columns:
    published_at: [TIMESTAMP, "When the close was published, in UTC."]
    version: [VARCHAR, The version of Lossbook that made it.]
    format_version: [INTEGER, The version of the marts' format.]
    inputs_hash: [VARCHAR, SHA-256 over the names and contents of the extracts.]
    settings_hash: [VARCHAR, SHA-256 of the settings.]
    currency: [VARCHAR, The currency of every amount but the reconciliation's.]
    profitable_below: [DOUBLE, A combined ratio under this is profitable.]
    unacceptable_above: [DOUBLE, A combined ratio over this is unacceptable.]
    settings: [VARCHAR, "The settings used, defaults included, as JSON."]
run_steps:
  comment: A row per step of the close.
  columns:
    step: [VARCHAR, The Dagster asset's name.]
    seconds: [DOUBLE, Time that the step took.]
    row_count: [BIGINT, Rows in the main table that it wrote.]
