"""Dagster definitions and the command line."""

import os

# Set before any dependency is imported, and inherited by the processes that Dagster starts.
os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
os.environ["GX_ANALYTICS_ENABLED"] = "false"
