"""What a Dagster deployment loads. Importing this builds `defs` for the folder in FAIRSHARE_DIR."""

import os

import dagster as dg

from dagster_project.scheduling.building import build_definitions, build_portfolio_definitions

__all__ = ["build_definitions", "build_portfolio_definitions", "defs", "portfolio_defs"]


def portfolio_defs() -> dg.Definitions:
    """The definitions for a workspace whose FAIRSHARE_DIR names a portfolio."""
    return build_portfolio_definitions(os.environ.get("FAIRSHARE_DIR", "."))


defs = build_definitions(os.environ.get("FAIRSHARE_DIR", "."))
