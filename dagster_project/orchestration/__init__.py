"""Launches runs: of one data folder, of a portfolio, or under Dagster's own server."""
