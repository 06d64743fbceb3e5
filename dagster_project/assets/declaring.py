"""What the assets' declarations share. Descriptions, order and columns come from the steps and tables."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import dagster as dg

from dagster_project.assets.results import TABLES
from dagster_project.steps.progress import Step
from dagster_project.warehouse.schema import sql_type

Events = Iterator[Any]

MONTHS = dg.MonthlyPartitionsDefinition("2000-01", fmt="%Y-%m")
"""Stands in for a bank's own months, which `build_assets` puts in its place."""
ONE_RUN = dg.BackfillPolicy.single_run()
MONTH_BEFORE = dg.TimeWindowPartitionMapping(start_offset=-1, end_offset=-1)


def monthly(name: str) -> dict[str, Any]:
    """The options of an asset that is partitioned by month."""
    return {"partitions_def": MONTHS, "backfill_policy": ONE_RUN, "kinds": {"duckdb"}} | table_of(name)


def made_by(step: Step, *also_after: str) -> dict[str, Any]:
    """The options of a step's asset."""
    own_past = [dg.AssetDep(step.name, partition_mapping=MONTH_BEFORE)] if step.carries_over else []
    return monthly(step.name) | {
        "description": step.description,
        "deps": [*step.after, *also_after, *own_past],
    }


def table_of(name: str) -> dict[str, Any]:
    if name not in TABLES:
        return {}
    return {
        "metadata": {"dagster/table_name": TABLES[name].name, "dagster/column_schema": column_schema(name)}
    }


@cache
def column_schema(name: str) -> dg.TableSchema:
    return dg.TableSchema(
        [
            dg.TableColumn(
                column.name,
                sql_type(column),
                column.comment,
                dg.TableColumnConstraints(bool(column.nullable)),
            )
            for column in TABLES[name].columns
        ]
    )
