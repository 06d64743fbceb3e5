telemetry:
  enabled: false

nux:
  enabled: false

# The data folder's lock keeps runs apart. A queue would stall behind a run that was killed.
run_coordinator:
  module: dagster.core.run_coordinator
  class: DefaultRunCoordinator

# Progress is in the event log; capturing output as well would start two more processes for each run.
compute_logs:
  module: dagster.core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager

retention:
  sensor:
    purge_after_days:
      skipped: 1
