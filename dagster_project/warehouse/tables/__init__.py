"""Every table and column, declared once. The schema, its comments and the data dictionary follow."""

from sqlalchemy import Table

from dagster_project.warehouse.tables import (
    drift,
    inputs,
    network,
    notes,
    records,
    results,
    status,
    upgrades,
    working,
)
from dagster_project.warehouse.tables.columns import METADATA

__all__ = [
    "declared",
    "drift",
    "inputs",
    "network",
    "notes",
    "records",
    "results",
    "status",
    "upgrades",
    "working",
]


def declared(*, published_only: bool = False) -> list[Table]:
    return [table for table in METADATA.tables.values() if not (published_only and table.schema)]
