# This book's Dagster instance. Lossbook may add a setting, and leaves yours alone.
telemetry:
  enabled: false
nux:
  enabled: false
# One close at a time: each uses every core, and builds on the month before.
concurrency:
  runs:
    max_concurrent_runs: 1
# What a library prints might quote a row, so only Dagster's own events are kept.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
run_monitoring:
  enabled: true
  start_timeout_seconds: 600
retention:
  sensor:
    purge_after_days:
      skipped: 7
