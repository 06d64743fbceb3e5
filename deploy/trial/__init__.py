"""Tries the configuration in deploy/ on this machine: `python -m deploy.trial`."""
