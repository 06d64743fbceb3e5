"""A data folder of simulated exports, for trying fairshare without a food bank's own."""

from dagster_project.demo.story import write_demo

__all__ = ["write_demo"]
