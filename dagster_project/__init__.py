"""The fairshare application: exports in, elicited weights and drift alerts out."""

import os

import fairshare_aliases  # noqa: F401

# Set before either library is imported, and inherited by every child process.
os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
os.environ["GX_ANALYTICS_ENABLED"] = "false"
