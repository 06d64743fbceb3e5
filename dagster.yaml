# Read by `dagster dev` in this folder. `fairshare serve` keeps its own settings in the data folder.
telemetry:
  enabled: false

nux:
  enabled: false
