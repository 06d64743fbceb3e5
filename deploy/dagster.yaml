# Dagster for a portfolio on several machines. Copy this folder to each, and name it in DAGSTER_HOME.
# docs/dagster.md has the steps.

storage:
  postgres:
    postgres_url:
      env: FAIRSHARE_POSTGRES_URL

run_launcher:
  module: dagster_celery.launcher
  class: CeleryRunLauncher
  config:
    broker:
      env: CELERY_BROKER_URL
    backend:
      env: CELERY_RESULT_BACKEND
    default_queue: dagster

concurrency:
  runs:
    # Set this to the sum of all workers' --concurrency.
    max_concurrent_runs: 2
    tag_concurrency_limits:
      - key: fairshare/bank
        value:
          applyLimitPerUniqueValue: true
        limit: 1

# Fails a run that no worker starts. The sensor then launches another, which goes on from the bank's database.
run_monitoring:
  enabled: true
  start_timeout_seconds: 600
  max_resume_run_attempts: 0

# Each bank adds to the time that the definitions take to load.
code_servers:
  local_startup_timeout: 600

# Progress is in the event log, which all machines share.
compute_logs:
  module: dagster.core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager

retention:
  sensor:
    purge_after_days:
      skipped: 1

telemetry:
  enabled: false

nux:
  enabled: false
