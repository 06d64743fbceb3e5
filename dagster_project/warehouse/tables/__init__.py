"""Every table and column, declared once. The schema, its comments and the data dictionary follow."""

from sqlalchemy import Table
from sqlmodel import SQLModel

from dagster_project.warehouse.tables import inputs, records, results, working

__all__ = ["declared", "inputs", "records", "results", "working"]


def declared(*, published_only: bool = False) -> list[Table]:
    return [table for table in SQLModel.metadata.tables.values() if not (published_only and table.schema)]
