telemetry:
  enabled: false

nux:
  enabled: false

concurrency:
  runs:
    # How many banks run at once. Each takes one core and about 600 MB.
    max_concurrent_runs: 2
    tag_concurrency_limits:
      - key: fairshare/bank
        value:
          applyLimitPerUniqueValue: true
        limit: 1

# Each bank adds to the time that the definitions take to load.
code_servers:
  local_startup_timeout: 600

# Progress is in the event log; capturing output as well would start two more processes for each run.
compute_logs:
  module: dagster.core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager

retention:
  sensor:
    purge_after_days:
      skipped: 1
